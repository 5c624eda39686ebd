package dev.cinnabar.bench.scale;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cinnabar.bench.reads.Gets;
import dev.cinnabar.bench.reads.Mcload;
import dev.cinnabar.bench.reads.Sweep;
import dev.cinnabar.bench.report.Goal;
import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Series;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.rig.Heap;
import dev.cinnabar.bench.rig.Processes;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.writes.ImportCalls;
import dev.cinnabar.core.Role;
import dev.cinnabar.systemtest.Memcached;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.Wait;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Loads one database, once, and takes it from a root through a replica to a proxy, measuring on the way. */
final class KeysTrial {
    private static final String FIXED_HEAP = "-Xmx256m";
    private static final double MEMORY_TIER_MEGABYTES = 256;

    private final Rig rig;
    private final int keys;
    private final int keysRead;
    private final NodeProcess root;
    private final NodeProcess replica;
    private final NodeProcess proxy;
    private final List<Measurement> rows = new ArrayList<>();

    /** The proxy reads the first {@code keysRead} keys, which should be more than its memory tier holds. */
    KeysTrial(Rig rig, int keys, int keysRead) {
        this.rig = rig;
        this.keys = keys;
        this.keysRead = keysRead;
        root = rig.node(Role.ROOT, "root-" + keys);
        replica = rig.node(Role.REPLICA, "replica-" + keys).following(root);
        proxy = rig.node(Role.PROXY, "proxy-" + keys).following(replica);
    }

    List<Measurement> run() throws Exception {
        List<NodeProcess> nodes = List.of(root, replica, proxy);
        nodes.forEach(node -> rig.setJavaOptions(node, FIXED_HEAP));
        root.start().awaitReady();
        // It joins the empty database, so that later it follows the log instead of taking a copy.
        replica.start().awaitReady().stop().succeeded();
        load();
        catchUp();
        copy();
        Sweep.run(proxy.socket(), keysRead);
        rows.add(liveHeap("root", root));
        rows.add(liveHeap("replica", replica));
        rows.add(liveHeap("proxy", proxy));
        root.stop();
        rig.setJavaOptions(proxy, "");
        restart();
        fillMemory();
        proxy.stop();
        replica.stop();
        nodes.forEach(node -> rig.delete(node.data()));
        return rows;
    }

    private void load() throws Exception {
        rig.say("loading " + Data.keys(keys));
        long start = System.nanoTime();
        ImportCalls.load(root, keys);
        rows.add(rate("import into a root of one member", start)
                .noting("every node has " + FIXED_HEAP + ", until the proxy restarts."));
        Processes.awaitQuiet(root.process());
    }

    private void catchUp() throws InterruptedException {
        rig.say("a replica catches up");
        rows.add(rate("a replica's catch-up from the log", startAndAwaitRootsState(replica))
                .noting("from a cold JVM."));
        if (replica.status().required("log_from").asLong() != 1)
            throw new IllegalStateException("the replica took a copy instead of following the log");
        Processes.awaitQuiet(replica.process());
    }

    private void copy() {
        rig.say("a proxy copies the directory");
        rows.add(rate("a new proxy's copy of the directory", startAndAwaitRootsState(proxy)));
    }

    /** Returns the time at which the node began to listen. */
    private long startAndAwaitRootsState(NodeProcess node) {
        JsonNode wanted = root.status();
        node.start().awaitListening();
        long start = System.nanoTime();
        rig.awaitLong(
                node,
                "reaches the root's index",
                () -> node.status().path("index").equals(wanted.required("index")));
        if (!node.status().required("state_digest").equals(wanted.required("state_digest"))) {
            throw new IllegalStateException(node + " has another state than the root");
        }
        return start;
    }

    private void restart() throws InterruptedException {
        rig.say("the proxy restarts");
        double[] seconds = new double[rig.rounds()];
        double[] megabytes = new double[rig.rounds()];
        for (int round = 0; round < rig.rounds(); round++) {
            proxy.stop().succeeded();
            long start = System.nanoTime();
            proxy.start();
            Wait.until("the proxy answers", this::answers);
            seconds[round] = (System.nanoTime() - start) / 1e9;
            Processes.awaitQuiet(proxy.process());
            megabytes[round] = Processes.residentMegabytes(proxy.process());
        }
        rows.add(row("a proxy's restart, until its first read", Unit.SECONDS, seconds)
                .aimingAt(Goal.figure(2)));
        rows.add(row("a proxy's resident memory, idle after a restart", Unit.MEGABYTES, megabytes));
    }

    private boolean answers() {
        try (var client = new Memcached(proxy.socket())) {
            Sweep.check(client, 0, 1);
            return true;
        } catch (IOException notYet) {
            return false;
        }
    }

    private void fillMemory() throws Exception {
        rig.say("the proxy fills its memory tier");
        Sweep.run(proxy.socket(), keysRead);
        new Mcload(rig.sandbox()).run(proxy.socket(), Gets.hundred(keysRead), Duration.ZERO, rig.seconds(3), 1);
        double resident = Processes.residentMegabytes(proxy.process());
        rows.add(row("a proxy's resident memory, its memory tier full", Unit.MEGABYTES, resident)
                .aimingAt(Goal.figure(MEMORY_TIER_MEGABYTES + 200))
                .noting("after reading " + Data.keys(keysRead) + ". The target is 200 MB beside the tier's 256."));
    }

    private Measurement liveHeap(String role, NodeProcess node) {
        return row("a " + role + "'s live heap", Unit.MEGABYTES, Heap.liveMegabytes(rig.sandbox(), node));
    }

    private Measurement rate(String workload, long startNanos) {
        return row(workload, Unit.KEYS_PER_SECOND, keys * 1e9 / (System.nanoTime() - startNanos));
    }

    private Measurement row(String workload, Unit unit, double... figures) {
        return Measurement.of(workload, unit, Series.of(Data.keys(keys), figures));
    }
}
