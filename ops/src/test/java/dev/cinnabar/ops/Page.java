package dev.cinnabar.ops;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.commonmark.ext.gfm.tables.TableBlock;
import org.commonmark.ext.gfm.tables.TableCell;
import org.commonmark.ext.gfm.tables.TableRow;
import org.commonmark.ext.gfm.tables.TablesExtension;
import org.commonmark.node.Code;
import org.commonmark.node.Heading;
import org.commonmark.node.Image;
import org.commonmark.node.Link;
import org.commonmark.node.Node;
import org.commonmark.node.Text;
import org.commonmark.parser.Parser;

/** A page of the manual, parsed as GitHub shows it. */
record Page(Path file, Node document) {
    static final Path CHECKOUT = Path.of("..").toAbsolutePath().normalize();

    private static final Parser PARSER =
            Parser.builder().extensions(List.of(TablesExtension.create())).build();

    static Page at(Path file) {
        try {
            return new Page(file, PARSER.parse(Files.readString(file)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static Page named(String name) {
        return at(CHECKOUT.resolve(name));
    }

    /** The README, the docs and the examples' READMEs. */
    static List<Page> all() throws IOException {
        try (Stream<Path> docs = Files.list(CHECKOUT.resolve("docs"));
                Stream<Path> examples = Files.walk(CHECKOUT.resolve("examples"), 2)) {
            return Stream.concat(Stream.of(CHECKOUT.resolve("README.md")), Stream.concat(docs, examples))
                    .filter(file -> file.toString().endsWith(".md"))
                    .sorted()
                    .map(Page::at)
                    .toList();
        }
    }

    <T extends Node> List<T> every(Class<T> kind) {
        return within(document, kind);
    }

    /** Where its links and pictures lead. */
    List<String> destinations() {
        return Stream.concat(
                        every(Link.class).stream().map(Link::getDestination),
                        every(Image.class).stream().map(Image::getDestination))
                .toList();
    }

    /** The file that a relative link leads to. */
    Path resolve(String destination) {
        String path = destination.replaceFirst("#.*", "");
        return path.isEmpty() ? file : file.resolveSibling(path).normalize();
    }

    List<String> anchors() {
        var earlier = new HashMap<String, Integer>();
        var anchors = new ArrayList<String>();
        for (Heading heading : every(Heading.class)) {
            String anchor = text(heading)
                    .toLowerCase(Locale.ROOT)
                    .replaceAll("[^\\p{L}\\p{N}_ -]", "")
                    .replace(' ', '-');
            int repeats = earlier.merge(anchor, 1, Integer::sum) - 1;
            anchors.add(repeats == 0 ? anchor : anchor + "-" + repeats);
        }
        return anchors;
    }

    /** The rows of the tables that have a column of each of these titles. A row maps titles to cells, in order. */
    List<Map<String, TableCell>> rows(String... wanted) {
        var rows = new ArrayList<Map<String, TableCell>>();
        for (TableBlock table : every(TableBlock.class)) {
            List<TableRow> lines = within(table, TableRow.class);
            List<String> titles = within(lines.get(0), TableCell.class).stream()
                    .map(Page::text)
                    .toList();
            if (!titles.containsAll(List.of(wanted))) continue;
            for (TableRow line : lines.subList(1, lines.size())) {
                var row = new LinkedHashMap<String, TableCell>();
                for (TableCell cell : within(line, TableCell.class)) row.put(titles.get(row.size()), cell);
                rows.add(row);
            }
        }
        return rows;
    }

    /** Its words, with backticks around code. */
    static String text(Node node) {
        var text = new StringBuilder();
        for (Node part : within(node, Node.class)) {
            if (part instanceof Text words) text.append(words.getLiteral());
            if (part instanceof Code code)
                text.append('`').append(code.getLiteral()).append('`');
        }
        return text.toString();
    }

    static <T extends Node> List<T> within(Node parent, Class<T> kind) {
        var found = new ArrayList<T>();
        for (Node child = parent.getFirstChild(); child != null; child = child.getNext()) {
            if (kind.isInstance(child)) found.add(kind.cast(child));
            found.addAll(within(child, kind));
        }
        return found;
    }

    @Override
    public String toString() {
        return CHECKOUT.relativize(file).toString();
    }
}
