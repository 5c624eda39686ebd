package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Compiles and runs the {@code java} blocks of a page of the manual, in a JVM of their own.
 *
 * <p>The blocks are read as one program. Their {@code import} lines go to its top and the rest, in order, into its
 * {@code main}, so a block may use what an earlier one declared. A comment {@code // prints TEXT} promises a line of
 * output; the promised lines must appear, in that order.
 */
final class JavaExamples {
    private static final Pattern BLOCK = Pattern.compile("^```java\n(.*?)^```$", Pattern.MULTILINE | Pattern.DOTALL);
    private static final Pattern PROMISE = Pattern.compile("// prints (.+)");

    private JavaExamples() {}

    /**
     * @param page such as {@code docs/java.md}
     * @param replacements what the test has in place of the page's addresses and paths; each must occur
     */
    static Outcome run(Sandbox sandbox, String page, Map<String, String> replacements) throws IOException {
        String code = BLOCK.matcher(Files.readString(Sandbox.checkout().resolve(page)))
                .results()
                .map(block -> block.group(1))
                .collect(Collectors.joining());
        assertThat(code).as("the Java examples of " + page).isNotBlank();
        for (Map.Entry<String, String> replacement : replacements.entrySet()) {
            assertThat(code).contains(replacement.getKey());
            code = code.replace(replacement.getKey(), replacement.getValue());
        }

        Path source = Files.createTempDirectory(sandbox.path(""), "examples").resolve("Examples.java");
        Files.writeString(source, program(code));
        Outcome outcome = sandbox.command(
                        java(), "-XX:TieredStopAtLevel=1", "-cp", System.getProperty("java.class.path"))
                .with(source.toString())
                .run()
                .succeeded();
        List<String> promised =
                PROMISE.matcher(code).results().map(line -> line.group(1)).toList();
        if (!promised.isEmpty()) assertThat(outcome.out().lines()).containsSubsequence(promised);
        return outcome;
    }

    /** The launcher of the JDK that runs the tests. */
    static String java() {
        return Path.of(System.getProperty("java.home"), "bin", "java").toString();
    }

    private static String program(String code) {
        Map<Boolean, String> isImport = code.lines()
                .collect(Collectors.partitioningBy(line -> line.startsWith("import "), Collectors.joining("\n")));
        return "%s\nclass Examples { public static void main(String[] arguments) throws Exception {\n%s\n} }\n"
                .formatted(isImport.get(true), isImport.get(false));
    }
}
