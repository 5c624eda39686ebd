package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;

/** What many tests expect. */
final class Expect {
    private Expect() {}

    /** A refusal for people: this status, these words, nothing on standard output, and no stack trace. */
    static void refusal(Outcome outcome, int status, String... words) {
        assertThat(outcome.err()).contains(words);
        noStackTrace(outcome.err());
        assertThat(outcome.out()).isEmpty();
        assertThat(outcome.status()).isEqualTo(status);
    }

    static void noStackTrace(String log) {
        assertThat(log).doesNotContain("\tat ", "Exception");
    }

    /** Skips the test, except in CI, which installs every tool. */
    static void lacking(String why) {
        if ("true".equals(System.getenv("CI"))) throw new AssertionError(why);
        Assumptions.abort(why);
    }

    /** As {@link #lacking}, unless every one of these commands is on the path. */
    static void installed(Sandbox sandbox, String... commands) {
        for (String command : commands) {
            if (sandbox.shell("command -v " + command).run().status() != 0) lacking(command + " is not installed");
        }
    }

    /** Skips the test where a node cannot have a {@link SmallDisk}. */
    static void smallDisks(Sandbox sandbox) {
        SmallDisk.obstacle(sandbox).ifPresent(Assumptions::abort);
    }

    /** Each file under the directory, with its contents' hash. */
    static Map<Path, Integer> snapshot(Path directory) throws IOException {
        var files = new TreeMap<Path, Integer>();
        try (Stream<Path> paths = Files.walk(directory)) {
            for (Path path : paths.toList()) {
                files.put(path, Files.isRegularFile(path) ? Arrays.hashCode(Files.readAllBytes(path)) : 0);
            }
        }
        return files;
    }
}
