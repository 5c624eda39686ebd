package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

@Sandboxed
class DebianPackagesIT {
    private static final int TOOL_MISSING = 77;

    @Test
    void everyPackageComesBackFromANewProxyByteForByte(Sandbox sandbox) {
        Outcome example = sandbox.command(Sandbox.checkout()
                        .resolve("examples/debian-packages/run")
                        .toString())
                .start()
                .awaitExit(Duration.ofMinutes(8));
        if (example.status() == TOOL_MISSING) Expect.lacking(example.err());

        // Counted apart from the example's own code, so that it cannot pass by leaving packages out.
        String packages = sandbox.shell("apt-cache dumpavail"
                        + " | awk '/^Package: /{name=$2} /^Version: /{print name, $2}' | LC_ALL=C sort -u | wc -l")
                .run()
                .succeeded()
                .out()
                .strip();
        assertThat(example.succeeded().out())
                .contains("imported=" + packages + " ", "All " + packages + " packages", "came back byte for byte");
    }
}
