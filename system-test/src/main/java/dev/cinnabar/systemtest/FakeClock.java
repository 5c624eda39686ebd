package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;

/** One node's wall clock, moved by libfaketime. The machine's clock and the node's monotonic one are left alone. */
public final class FakeClock {
    private final Path offset;

    /** From the node's next start on. It begins at the real time. */
    public FakeClock(NodeProcess node, String library) throws IOException {
        offset = node.sandbox().path(node + ".clock");
        set(Duration.ZERO);
        node.variable("LD_PRELOAD", library)
                .variable("FAKETIME_TIMESTAMP_FILE", offset.toString())
                .variable("FAKETIME_CACHE_DURATION", "1")
                .variable("FAKETIME_DONT_FAKE_MONOTONIC", "1")
                .variable("FAKETIME_FORCE_MONOTONIC_FIX", "0")
                .variable("NO_FAKE_STAT", "1");
    }

    /** Where libfaketime is, if it is installed. */
    public static Optional<String> library(Sandbox sandbox) {
        return sandbox.shell("ls /usr/lib/*/faketime/libfaketimeMT.so.1")
                .run()
                .out()
                .lines()
                .findFirst();
    }

    /** Removes the shared memory that libfaketime leaves behind when its process is killed. */
    public static void sweepAfter(Child ended) throws IOException {
        Files.deleteIfExists(Path.of("/dev/shm/faketime_shm_" + ended.pid()));
        Files.deleteIfExists(Path.of("/dev/shm/sem.faketime_sem_" + ended.pid()));
    }

    /** The node sees the change within two seconds. */
    public void set(Duration aheadOfRealTime) throws IOException {
        DurableFiles.replace(
                offset, "%+d".formatted(aheadOfRealTime.toSeconds()).getBytes(UTF_8));
    }
}
