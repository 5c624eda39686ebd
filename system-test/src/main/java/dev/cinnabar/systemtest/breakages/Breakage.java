package dev.cinnabar.systemtest.breakages;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A patch to one source file, and the check that should catch it. {@code git apply} takes the same file:
 *
 * <pre>
 * What it breaks, in a line.
 * Check: the arguments of bin/prove
 * Finding: a regular expression for the start of the line that reports a catch
 *
 * --- a/FILE
 * +++ b/FILE
 * the hunks
 * </pre>
 *
 * @param source relative to the checkout
 */
record Breakage(String name, String summary, List<String> check, Pattern finding, Path source, List<Hunk> hunks) {
    private static final String DIRECTORY = "system-test/breakages";
    private static final String SUFFIX = ".patch";

    /** It applies wherever its old lines are, so edits elsewhere in the file do not disturb it. */
    record Hunk(String before, String after) {}

    static List<Breakage> allIn(Path checkout) throws IOException {
        var all = new ArrayList<Breakage>();
        try (Stream<Path> files = Files.list(checkout.resolve(DIRECTORY))) {
            for (Path file : files.sorted().toList()) {
                String name = file.getFileName().toString();
                if (name.endsWith(SUFFIX)) all.add(parse(name.replace(SUFFIX, ""), Files.readString(file)));
            }
        }
        return all;
    }

    static Breakage parse(String name, String patch) {
        String[] parts = patch.split("(?m)^@@.*\n", -1);
        List<String> header = parts[0].lines().toList();
        List<Hunk> hunks = Stream.of(parts)
                .skip(1)
                .map(hunk -> new Hunk(without("+", hunk), without("-", hunk)))
                .toList();
        return new Breakage(
                name,
                header.get(0),
                List.of(field(name, header, "Check: ").split(" ", -1)),
                Pattern.compile(field(name, header, "Finding: ")),
                Path.of(field(name, header, "+++ b/")),
                hunks);
    }

    String applyTo(String original) {
        String text = original;
        for (Hunk hunk : hunks) {
            int at = text.indexOf(hunk.before());
            if (at < 0 || at != text.lastIndexOf(hunk.before())) {
                throw new IllegalStateException("%s/%s%s no longer fits one place in %s; make it again with git diff"
                        .formatted(DIRECTORY, name, SUFFIX, source));
            }
            text = text.replace(hunk.before(), hunk.after());
        }
        return text;
    }

    private static String without(String sign, String hunk) {
        return hunk.lines()
                .filter(line -> !line.startsWith(sign))
                .map(line -> (line.isEmpty() ? "" : line.substring(1)) + "\n")
                .collect(Collectors.joining());
    }

    private static String field(String name, List<String> header, String label) {
        return header.stream()
                .filter(line -> line.startsWith(label))
                .findFirst()
                .orElseThrow(() -> new IllegalStateException(name + SUFFIX + " lacks a line that starts with " + label))
                .substring(label.length());
    }
}
