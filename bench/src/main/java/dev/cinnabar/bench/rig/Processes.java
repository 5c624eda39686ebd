package dev.cinnabar.bench.rig;

import dev.cinnabar.systemtest.Child;
import dev.cinnabar.systemtest.Sandbox;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** What Linux knows of a process, and freezing it. */
public final class Processes {
    private static final Duration QUIET_SAMPLE = Duration.ofMillis(400);
    private static final Duration QUIET_CPU_MAX = Duration.ofMillis(40);

    private Processes() {}

    /** Of all its threads, in user and kernel mode. */
    public static Duration cpuTime(long pid) {
        return ProcessHandle.of(pid)
                .flatMap(process -> process.info().totalCpuDuration())
                .orElseThrow(() -> new IllegalStateException("process " + pid + " has died"));
    }

    public static double residentMegabytes(Child child) {
        String kibibytes = field(Path.of("/proc/" + child.pid() + "/status"), "VmRSS");
        return Long.parseLong(kibibytes.replace(" kB", "")) * 1024 / 1e6;
    }

    /** What it has sent, or will send, to the disk. */
    public static long writtenBytes(Child child) {
        Path io = Path.of("/proc/" + child.pid() + "/io");
        return Long.parseLong(field(io, "write_bytes")) - Long.parseLong(field(io, "cancelled_write_bytes"));
    }

    /** Waits, for a bounded time, until it has finished compiling and compacting. */
    public static void awaitQuiet(Child child) throws InterruptedException {
        for (long tries = Sandbox.PATIENCE.dividedBy(QUIET_SAMPLE); tries > 0; tries--) {
            Duration before = cpuTime(child.pid());
            Thread.sleep(QUIET_SAMPLE.toMillis());
            if (cpuTime(child.pid()).minus(before).compareTo(QUIET_CPU_MAX) <= 0) return;
        }
    }

    public static void freeze(Sandbox sandbox, List<Child> children) {
        signal(sandbox, "STOP", children);
    }

    public static void thaw(Sandbox sandbox, List<Child> children) {
        signal(sandbox, "CONT", children);
    }

    /** The value of a {@code name: value} line in a file of {@code /proc}. */
    static String field(Path file, String name) {
        try (Stream<String> lines = Files.lines(file)) {
            return lines.filter(line -> line.startsWith(name))
                    .map(line -> line.substring(line.indexOf(':') + 1).strip())
                    .findFirst()
                    .orElse("unknown");
        } catch (IOException e) {
            throw new UncheckedIOException("cannot read " + file + "; the benchmarks need Linux", e);
        }
    }

    private static void signal(Sandbox sandbox, String signal, List<Child> children) {
        var command = new StringBuilder("kill -" + signal);
        for (Child child : children) {
            // Once it has ended, its id may be another process's.
            if (!child.isAlive()) throw new IllegalStateException("a server has died:\n" + child);
            command.append(' ').append(child.pid());
        }
        sandbox.shell(command.toString()).run().succeeded();
    }
}
