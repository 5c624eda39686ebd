package dev.cinnabar.systemtest;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Role;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The whole path: a root's members, and one replica, relay and proxy. */
public record Cluster(List<NodeProcess> roots, NodeProcess replica, NodeProcess relay, NodeProcess proxy) {
    /** Running and ready, with default flags. */
    public static Cluster start(Sandbox sandbox, int members) {
        return plan(sandbox, members).start();
    }

    /** Wired together but not started, so that flags can still be added. */
    public static Cluster plan(Sandbox sandbox, int members) {
        List<String> raft = Stream.generate(() -> FreePorts.next().toString())
                .limit(members)
                .toList();
        List<NodeProcess> roots = IntStream.range(0, members)
                .mapToObj(n -> sandbox.node(Role.ROOT, "root-" + n)
                        .flag("--raft", raft.get(n))
                        .flag("--cluster", String.join(",", raft)))
                .toList();
        NodeProcess replica = sandbox.node(Role.REPLICA, "replica").following(roots.toArray(NodeProcess[]::new));
        NodeProcess relay = sandbox.node(Role.RELAY, "relay").following(replica);
        return new Cluster(
                roots, replica, relay, sandbox.node(Role.PROXY, "proxy").following(relay));
    }

    public Cluster start() {
        nodes().forEach(NodeProcess::start);
        nodes().forEach(NodeProcess::awaitReady);
        return this;
    }

    /** Leaves the other nodes unstarted. */
    public Cluster startRoots() {
        roots.forEach(NodeProcess::start);
        roots.forEach(NodeProcess::awaitReady);
        return this;
    }

    /** The running members but one. */
    public List<NodeProcess> rootsOtherThan(NodeProcess one) {
        return roots.stream()
                .filter(root -> root.isRunning() && !root.equals(one))
                .toList();
    }

    /** From the roots down. */
    public List<NodeProcess> nodes() {
        return Stream.concat(roots.stream(), Stream.of(replica, relay, proxy)).toList();
    }

    /** Waits until a running member says that it leads. */
    public NodeProcess leader() {
        var leader = new AtomicReference<NodeProcess>();
        Wait.until("a root is the leader", () -> {
            roots.stream()
                    .filter(root -> root.process().isAlive()
                            && root.status().path("leader").asBoolean())
                    .forEach(leader::set);
            return leader.get() != null;
        });
        return requireNonNull(leader.get());
    }
}
