package dev.cinnabar.bench.rig;

import dev.cinnabar.systemtest.Child;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.Wait;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Gives a server a core of its own, and keeps this JVM, with all that it starts, on another. */
public final class Cores implements AutoCloseable {
    /** Such as {@code 0-3,8}. It is read before anything is pinned. */
    private static final String ALLOWED = Processes.field(Path.of("/proc/self/status"), "Cpus_allowed_list");

    private static final String CLIENT = ALLOWED.replaceFirst("\\D.*", "");
    private static final String SERVER = ALLOWED.replaceFirst(".*\\D", "");

    private final Sandbox sandbox;
    private boolean pinned;

    Cores(Sandbox sandbox) {
        this.sandbox = sandbox;
    }

    /** The words that start a command on the server's core. */
    public String[] server() {
        return new String[] {Tool.TASKSET.command(), "-c", SERVER};
    }

    /** Moves this JVM to the client's core. What it starts from now on runs there too. */
    public void leaveServerCore() {
        if (CLIENT.equals(SERVER)) throw new IllegalStateException("this benchmark needs two cores, and has only one");
        pin(CLIENT);
    }

    /** Runs work in this JVM as if it were the server. */
    public <T> T onServerCore(Callable<T> work) throws Exception {
        pin(SERVER);
        try {
            return work.call();
        } finally {
            pin(CLIENT);
        }
    }

    /**
     * Runs work while every core spins whenever it has nothing else to do. A core that has halted is slow to wake, above
     * all in a virtual machine, so a side that leaves cores idle can look slower than one that does more.
     */
    public <T> T keptAwake(Callable<T> work) throws Exception {
        List<Child> spinners = allowed()
                .mapToObj(core -> sandbox.command(Tool.TASKSET.command(), "-c", String.valueOf(core))
                        .with(Tool.CHRT.command(), "--idle", "0", "sh", "-c", "while :; do :; done")
                        .start())
                .toList();
        try {
            return work.call();
        } finally {
            spinners.forEach(Child::kill);
        }
    }

    @Override
    public void close() {
        if (pinned) pin(ALLOWED);
    }

    private static IntStream allowed() {
        return Stream.of(ALLOWED.split(",", -1))
                .flatMapToInt(range -> IntStream.rangeClosed(
                        Integer.parseInt(range.replaceFirst("-.*", "")),
                        Integer.parseInt(range.replaceFirst(".*-", ""))));
    }

    private void pin(String cores) {
        pinned = true;
        String pid = String.valueOf(ProcessHandle.current().pid());
        // It fails if a thread ends just as its turn comes.
        Wait.until(
                "taskset moves this JVM to core " + cores,
                () -> sandbox.command(Tool.TASKSET.command(), "-a", "-c", "-p", cores, pid)
                                .run()
                                .status()
                        == 0);
    }
}
