package dev.cinnabar.systemtest.prove;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A status of 1 says that the product is at fault, so a slip on the command line must have another. */
class ProveTest {
    @Test
    void aSoakThatCannotWriteItsSamplesIsNoFinding(@TempDir Path directory) {
        assertThat(refusal("soak", "--csv", directory.resolve("absent/soak.csv").toString()))
                .contains("cannot write --csv", "check the path");
    }

    @Test
    void aFileThatIsNoHistoryIsNoFinding(@TempDir Path directory) throws IOException {
        Path file = Files.writeString(directory.resolve("faults.log"), "kill root-1\n");
        assertThat(refusal("campaign", "--check", file.toString())).contains(file + " is no history");
    }

    private static String refusal(String... arguments) {
        var err = new StringWriter();
        assertThat(Prove.commandLine().setErr(new PrintWriter(err)).execute(arguments))
                .isEqualTo(2);
        return err.toString();
    }
}
