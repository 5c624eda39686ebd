package dev.cinnabar.systemtest.breakages;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.cinnabar.systemtest.Outcome;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.breakages.BreakagesCommand.Result;
import dev.cinnabar.systemtest.prove.Prove;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BreakageTest {
    private static final Breakage SAMPLE = Breakage.parse("sample", """
            Breaks b.
            Check: campaign
            Finding: LOST

            --- a/File
            +++ b/File
            @@ -1,2 +1,2 @@
             a
            -b
            +c
            """);

    @Test
    void everyPatchStillAppliesAndCompilesAndNamesACheck(@TempDir Path scratch) throws IOException {
        List<Breakage> all = Breakage.allIn(Sandbox.checkout());
        assertThat(all).hasSizeGreaterThanOrEqualTo(5);
        for (Breakage breakage : all) {
            Path directory = scratch.resolve(breakage.name());
            new BrokenCopy(Sandbox.checkout(), directory, breakage).compile();
            assertThat(Files.mismatch(
                            directory.resolve(breakage.source()),
                            Sandbox.checkout().resolve(breakage.source())))
                    .isNotNegative();
            assertThat(Prove.commandLine()
                            .parseArgs(breakage.check().toArray(String[]::new))
                            .hasSubcommand())
                    .isTrue();
        }
    }

    @Test
    void aPatchMustFitExactlyOnePlace() {
        assertThat(SAMPLE.applyTo("x\na\nb\nb\n")).isEqualTo("x\na\nc\nb\n");
        assertThatIllegalStateException().isThrownBy(() -> SAMPLE.applyTo("a\nx\nb\n"));
        assertThatIllegalStateException().isThrownBy(() -> SAMPLE.applyTo("a\nb\na\nb\n"));
    }

    @Test
    void onlyTheExpectedFindingIsACatch() {
        assertThat(result(1, "lost: 1\nLOST a write\n")).isEqualTo(new Result(true, "LOST a write"));
        assertThat(result(1, "TROUBLE the log is LOST\n").caught()).isFalse();
        assertThat(result(137, "LOST a write\n").caught()).isFalse();
        assertThat(result(0, "").caught()).isFalse();
    }

    private static Result result(int status, String out) {
        return Result.of(SAMPLE, new Outcome(status, out.getBytes(UTF_8), ""));
    }
}
