package dev.cinnabar.bench.rig;

import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.Wait;
import java.nio.file.Path;
import java.util.concurrent.Callable;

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

    @Override
    public void close() {
        if (pinned) pin(ALLOWED);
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
