package dev.cinnabar.bench.rig;

import dev.cinnabar.ops.server.Release;
import dev.cinnabar.systemtest.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The hardware and the versions that a figure depends on. */
final class Machine {
    private Machine() {}

    static List<String> describe(Sandbox sandbox) throws IOException {
        long memoryKibibytes = Long.parseLong(
                Processes.field(Path.of("/proc/meminfo"), "MemTotal").replace(" kB", ""));
        return List.of(
                "%d cores of %s"
                        .formatted(
                                Runtime.getRuntime().availableProcessors(),
                                Processes.field(Path.of("/proc/cpuinfo"), "model name")),
                Math.round(memoryKibibytes / (double) (1 << 20)) + " GiB of memory",
                "data on " + Files.getFileStore(sandbox.path("logs")).type(),
                "Linux " + System.getProperty("os.version"),
                "Java " + System.getProperty("java.version"),
                "Cinnabar " + Release.version());
    }
}
