package dev.cinnabar.systemtest.campaign;

import dev.cinnabar.core.Role;
import dev.cinnabar.systemtest.FakeClock;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.SmallDisk;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * A root of three, two replicas, two relays and two proxies. Caches and logs are far smaller than the data, so that
 * misses, evictions and fresh copies happen all the time.
 */
final class Testbed implements AutoCloseable {
    /** Nodes that live for seconds would spend half their processor time on the optimising compiler. */
    private static final String JAVA_OPTIONS = "-XX:TieredStopAtLevel=1";

    private static final Duration GLANCE = Duration.ofMillis(200);

    final List<Host> hosts = new ArrayList<>();
    final Mesh mesh = new Mesh();
    final List<Host> roots;
    final Host onLmdb;
    private final Map<Fault, String> impossible = new EnumMap<>(Fault.class);
    private final Sandbox sandbox;
    private final Journal journal;

    Testbed(Sandbox sandbox, Journal journal) {
        this.sandbox = sandbox;
        this.journal = journal;
        roots = add(Role.ROOT, 3);
        List<Host> replicas = add(Role.REPLICA, 2);
        List<Host> relays = add(Role.RELAY, 2);
        List<Host> proxies = add(Role.PROXY, 2);
        // The whole log is needed in the end, however far a clock jumps.
        set(roots, "--log-retention", "3650d");
        set(roots, "--cluster", addresses(roots, "--raft"));
        set(replicas, "--upstream", addresses(roots, "--peer"));
        set(relays, "--upstream", addresses(replicas, "--peer") + "," + addresses(relays, "--peer"));
        set(proxies, "--upstream", addresses(relays, "--peer"));
        set(replicas, "--log-size", "1MB");
        set(relays, "--log-size", "100KB");
        set(relays, "--active-relays", "1");
        set(relays, "--shards", "2");
        set(relays, "--cache-size", "200KB");
        set(proxies, "--cache-size", "100KB");
        set(hosts, "--memory", "128KB");
        proxies.get(0).node.flag("--recent-window", "0s");
        onLmdb = replicas.get(1);
        onLmdb.node.flag("--engine", "lmdb");
    }

    /** With disks that have room for a campaign of this length. */
    void start(Duration time) throws IOException {
        mesh.connect(sandbox, hosts, JAVA_OPTIONS);
        SmallDisk.obstacle(sandbox).ifPresent(why -> impossible.put(Fault.FULL_DISK, why));
        Optional<String> faketime = FakeClock.library(sandbox);
        if (faketime.isEmpty()) impossible.put(Fault.CLOCK_JUMP, "libfaketime is not installed");
        for (Host host : hosts) {
            if (!impossible.containsKey(Fault.FULL_DISK)) SmallDisk.under(host.node, 256 + 16 * time.toMinutes());
            if (faketime.isPresent()) host.fakeClock(faketime.get());
        }
        // The roots come first, so that they have the processor for their first election.
        for (Host root : roots) root.start();
        roots.forEach(root -> root.node.awaitListening());
        for (Host host : hosts) if (!host.isRoot()) host.start();
        hosts.forEach(host -> host.node.awaitReady());
    }

    /** The faults that this computer cannot inject, and why. */
    Map<Fault, String> impossible() {
        return impossible;
    }

    /** A member that says at once that it leads. */
    Optional<Host> leader() {
        return roots.stream().filter(Testbed::leads).findFirst();
    }

    List<Host> rootsOtherThan(Host one) {
        return roots.stream().filter(root -> !root.equals(one)).toList();
    }

    /** Stops the nodes, and copies their files from the small disks, which go with the sandbox. */
    void keepFiles() throws IOException {
        for (Host host : hosts) {
            host.kill();
            if (host.node.files().equals(host.node.data())) continue;
            sandbox.command(
                            "cp",
                            "-a",
                            host.node.files() + "/.",
                            host.node.data().toString())
                    .run();
        }
    }

    @Override
    public void close() throws IOException {
        for (Host host : hosts) host.kill();
        mesh.close();
    }

    private static boolean leads(Host root) {
        try {
            return root.node.http().within(GLANCE).get("/v1/status").text().contains("\"leader\":true");
        } catch (UncheckedIOException e) {
            return false;
        }
    }

    private List<Host> add(Role role, int count) {
        var added = new ArrayList<Host>();
        for (int n = 0; n < count; n++) added.add(new Host(sandbox, role, role.label() + "-" + n, journal));
        hosts.addAll(added);
        return added;
    }

    private static void set(List<Host> hosts, String flag, String value) {
        hosts.forEach(host -> host.node.flag(flag, value));
    }

    private static String addresses(List<Host> hosts, String flag) {
        return hosts.stream().map(host -> host.node.flag(flag)).collect(Collectors.joining(","));
    }
}
