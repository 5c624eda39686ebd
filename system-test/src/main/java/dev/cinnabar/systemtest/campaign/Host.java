package dev.cinnabar.systemtest.campaign;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.systemtest.FakeClock;
import dev.cinnabar.systemtest.FreePorts;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** A node with a host name of its own. Whoever has its {@link Fault.Part#PROCESS} may start and stop it. */
final class Host {
    final NodeProcess node;
    final Role role;
    final Address.Unix memcached;
    private final Journal journal;
    private final List<Address.Tcp> listeners = new ArrayList<>();
    private final AtomicInteger run = new AtomicInteger();
    private @Nullable FakeClock clock;

    Host(Sandbox sandbox, Role role, String name, Journal journal) {
        this.role = role;
        this.journal = journal;
        memcached = new Address.Unix(sandbox.path(name + ".sock"));
        node = sandbox.node(role, name).flag("--memcached", memcached);
        if (role != Role.PROXY) listen("--peer", node.peer().port());
        if (role == Role.ROOT) listen("--raft", FreePorts.next().port());
    }

    String hostName() {
        return node + ".localhost";
    }

    /** Where other nodes call it. */
    List<Address.Tcp> listeners() {
        return listeners;
    }

    boolean isRoot() {
        return role == Role.ROOT;
    }

    /** It rises after one process has ended and before the next begins. */
    int run() {
        return run.get();
    }

    void fakeClock(String library) throws IOException {
        clock = new FakeClock(node, library);
    }

    FakeClock clock() {
        return requireNonNull(clock);
    }

    void start() throws IOException {
        if (run.get() > 0) kill();
        run.incrementAndGet();
        node.start();
        journal.note("%s begins run %d, and logs to %s"
                .formatted(this, run(), node.process().errFile()));
    }

    /** False if the process ends instead. */
    boolean comesUp() {
        Wait.until(
                this + " listens",
                () -> !node.isRunning() || node.process().out().contains("listening role="));
        return node.isRunning();
    }

    void kill() throws IOException {
        if (run.get() == 0) return;
        node.kill();
        if (clock != null) FakeClock.sweepAfter(node.process());
    }

    /** Empties the disk of a stopped node. */
    void wipe() throws IOException {
        try (var entries = Files.newDirectoryStream(node.files())) {
            for (Path entry : entries) DurableFiles.deleteTree(entry);
        }
        journal.note(this + " has an empty disk");
    }

    @Override
    public String toString() {
        return node.toString();
    }

    private void listen(String flag, int port) {
        var address = new Address.Tcp(hostName(), port);
        listeners.add(address);
        node.flag(flag, address);
    }
}
