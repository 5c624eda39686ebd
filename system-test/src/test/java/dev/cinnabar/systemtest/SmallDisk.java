package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Assumptions;

/** A file system of a node's own, which really fills up. */
final class SmallDisk {
    private SmallDisk() {}

    /** Skips the test where it cannot be had. */
    static void require(Sandbox sandbox) {
        Outcome mounted = sandbox.shell("unshare -rm mount -t tmpfs tmpfs logs").run();
        if (mounted.status() != 0) Assumptions.abort("this machine lets no user mount a tmpfs: " + mounted.err());
    }

    /** It lasts as long as the node's process. */
    static NodeProcess under(NodeProcess node) throws IOException {
        String mount = "mount -t tmpfs -o size=256m tmpfs \"$0\" && exec \"$@\"";
        return node.flag("--min-free", "8MiB")
                .under(
                        "unshare",
                        "-rm",
                        "sh",
                        "-c",
                        mount,
                        Files.createDirectory(node.data()).toString());
    }

    /** As another program would, to the last byte. */
    static void fill(NodeProcess node) throws IOException {
        try (OutputStream out = Files.newOutputStream(ballast(node))) {
            var block = new byte[1 << 20];
            assertThatIOException().isThrownBy(() -> {
                for (int i = 0; i < 512; i++) out.write(block);
            });
        }
    }

    static void free(NodeProcess node) throws IOException {
        Files.delete(ballast(node));
    }

    /** A file on the disk that only the node's own process has mounted. */
    static Path ballast(NodeProcess node) {
        return Path.of("/proc/" + node.process().pid() + "/root" + node.data(), "ballast");
    }
}
