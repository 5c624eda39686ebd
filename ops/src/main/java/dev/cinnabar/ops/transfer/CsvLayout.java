package dev.cinnabar.ops.transfer;

import static dev.cinnabar.ops.transfer.Fields.refused;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Text;
import dev.cinnabar.ops.text.Spelling;
import dev.cinnabar.ops.transfer.CsvRows.Cell;
import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Where a CSV file's records begin and what their cells mean, decided from its first lines. The separator is the one
 * that makes a header of some line, so the records' own commas and semicolons cannot mislead.
 *
 * @param linesBefore how many lines precede the first record
 * @param header empty in a file that has none
 * @param columns the place in a row of each of {@link Fields#NAMES} that the file has
 */
record CsvLayout(char separator, int linesBefore, List<Cell> header, Map<String, Integer> columns) {
    /** Enough of a file's beginning to {@link #find} its layout. */
    static final int HEAD_CHARS = 32_768;

    private static final int LINES_SEARCHED = 100;
    private static final List<Character> SEPARATORS = List.of(',', ';', '\t', '|');
    /** How a first line tells Excel the separator. */
    private static final Pattern SEPARATOR_LINE = Pattern.compile("(?i)\"?sep=(.)\"?[,;\\s]*");

    /** Empty if no line is a header. */
    static Optional<CsvLayout> find(String head, CsvOptions options, Consumer<String> notes) throws IOException {
        List<String> lines = head.lines().limit(LINES_SEARCHED).toList();
        Matcher declared = SEPARATOR_LINE.matcher(lines.isEmpty() ? "" : lines.get(0));
        int first = declared.matches() ? 1 : 0;
        List<Character> separators = SEPARATORS;
        if (options.separator() != null) separators = List.of(options.separator());
        else if (first == 1) separators = List.of(declared.group(1).charAt(0));

        if (options.headerless()) {
            char separator = onlySeparator(lines.subList(first, lines.size()), separators);
            return Optional.of(new CsvLayout(separator, first, List.of(), Map.of("key", 0, "value", 1)));
        }
        for (int line = first; line < lines.size(); line++) {
            for (char separator : separators) {
                List<Cell> header = cells(lines.get(line), separator);
                List<String> fields =
                        header.stream().map(cell -> field(cell, options)).toList();
                if (!has(fields, "key") || !has(fields, "value")) continue;
                for (int above = first; above < line; above++) passOver(lines.get(above), above + 1, separator, notes);
                return Optional.of(new CsvLayout(separator, line + 1, header, columns(header, fields, notes)));
            }
        }
        return Optional.empty();
    }

    int width() {
        return header.isEmpty() ? columns.size() : header.size();
    }

    /** A header such as {@code key, value} shows that the file's spaces are there for the eye. */
    boolean isPadded() {
        return header.stream().anyMatch(Cell::padded);
    }

    /** Whether the column comes after the last that has a name, as it does when each line ends in a separator. */
    boolean isSpare(int column) {
        return !header.isEmpty()
                && header.subList(column, header.size()).stream()
                        .allMatch(cell -> cell.trimmed().isEmpty());
    }

    /** The field that a column holds, or "" if it is none of them. */
    private static String field(Cell cell, CsvOptions options) {
        String name = plain(cell.text());
        if (options.keyColumn() != null && name.equals(plain(options.keyColumn()))) return "key";
        if (options.valueColumn() != null && name.equals(plain(options.valueColumn()))) return "value";
        boolean replaced = (options.keyColumn() != null && name.startsWith("key"))
                || (options.valueColumn() != null && name.startsWith("value"));
        return Fields.NAMES.contains(name) && !replaced ? name : "";
    }

    private static boolean has(List<String> fields, String field) {
        return fields.contains(field) || fields.contains(field + "_base64");
    }

    private static Map<String, Integer> columns(List<Cell> header, List<String> fields, Consumer<String> notes) {
        var columns = new HashMap<String, Integer>();
        var ignored = new ArrayList<String>();
        var unnamed = new ArrayList<String>();
        for (int column = 0; column < header.size(); column++) {
            String field = fields.get(column);
            String name = header.get(column).trimmed();
            if (name.isEmpty()) {
                unnamed.add("number " + (column + 1));
                continue;
            }
            ignored.addAll(unnamed);
            unnamed.clear();
            if (field.isEmpty()) {
                refuseSlip(name, fields);
                ignored.add(Text.quote(name));
                continue;
            }
            String part = field.replace("_base64", "");
            if (has(List.copyOf(columns.keySet()), part)) {
                throw refused("its header has two columns for the " + part + "; remove one");
            }
            columns.put(field, column);
        }
        if (!ignored.isEmpty()) notes.accept("ignoring these columns: " + String.join(", ", ignored));
        return columns;
    }

    /** To ignore a misspelt "ttl" would make keys live for ever. */
    private static void refuseSlip(String name, List<String> fields) {
        List<String> lacking = List.of("flags", "ttl", "expires_at").stream()
                .filter(field -> !fields.contains(field))
                .toList();
        Optional<String> meant = Spelling.slipOf(plain(name), lacking);
        if (meant.isEmpty()) return;
        throw refused("its header has the column %s; write %s if that was meant, or else rename it"
                .formatted(Text.quote(name), Text.quote(meant.get())));
    }

    /** A title has one cell. A line with more could be a record, as when a file was sorted along with its header. */
    private static void passOver(String line, int number, char separator, Consumer<String> notes) throws IOException {
        List<Cell> cells = cells(line, separator);
        long filled = cells.stream().filter(cell -> !cell.trimmed().isEmpty()).count();
        if (filled > 1 && !line.startsWith("#")) {
            throw refused("line %d is above the header but could be a record; remove it, or move it below the header"
                    .formatted(number));
        }
        if (filled > 0 || (cells.isEmpty() && !line.isEmpty())) {
            notes.accept("ignoring line %d, which is above the header: %s".formatted(number, Text.quote(line)));
        }
    }

    private static char onlySeparator(List<String> lines, List<Character> separators) throws IOException {
        String first =
                lines.stream().filter(line -> !line.isBlank()).findFirst().orElse("");
        if (separators.size() == 1 || first.isEmpty()) return separators.get(0);
        var fitting = new ArrayList<Character>();
        for (char separator : separators) {
            if (cells(first, separator).size() > 1) fitting.add(separator);
        }
        if (fitting.size() == 1) return fitting.get(0);
        throw refused("its first row does not show what separates key from value; give --separator");
    }

    /** None if the line is no whole row by this separator. */
    private static List<Cell> cells(String line, char separator) throws IOException {
        try {
            return Objects.requireNonNullElse(new CsvRows(new StringReader(line), separator).next(), List.of());
        } catch (CinnabarException e) {
            return List.of();
        }
    }

    private static String plain(String name) {
        return CsvRows.strip(name).toLowerCase(Locale.ROOT).replaceAll("[ -]", "_");
    }
}
