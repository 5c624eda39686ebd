package dev.cinnabar.bench.footprint;

import dev.cinnabar.bench.report.Goal;
import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Series;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.rig.Heap;
import dev.cinnabar.bench.rig.Processes;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.writes.wire.Http1Client;
import dev.cinnabar.core.Role;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.engine.Engine;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.state.Tables;
import dev.cinnabar.store.state.View;
import dev.cinnabar.systemtest.Memcached;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A proxy that has read a hundredth of a database, beside a replica. */
public final class Footprint implements Benchmark {
    private static final Unit PERCENT = new Unit("%", false);
    private static final int BATCH_KEYS = 5000;

    private record Disk(long directoryBytes, long valueBytes) {}

    @Override
    public String name() {
        return "footprint";
    }

    @Override
    public String summary() {
        return "A proxy under -Xmx256m that has read 1% of 5 million keys of 32 bytes with values of 300, beside 500,000.";
    }

    @Override
    public void run(Rig rig) throws Exception {
        int keys = rig.size(5_000_000, 50_000);
        List<Measurement> tenth = trial(rig, keys / 10);
        List<Measurement> full = trial(rig, keys);
        for (int row = 0; row < full.size(); row++)
            rig.report(full.get(row).beside(tenth.get(row).subject()));
    }

    private static List<Measurement> trial(Rig rig, int keys) throws Exception {
        NodeProcess root = rig.node(Role.ROOT, "root-" + keys).start().awaitReady();
        NodeProcess replica = rig.node(Role.REPLICA, "replica-" + keys).following(root);
        NodeProcess proxy = rig.setJavaOptions(rig.node(Role.PROXY, "proxy-" + keys), "-Xmx256m")
                .following(replica)
                .flag("--recent-window", "0s");
        rig.say("loading " + Data.keys(keys));
        load(root, keys);
        copy(rig, replica, keys);
        root.stop();
        rig.say("a proxy copies and reads");
        double copySeconds = copy(rig, proxy, keys);
        double readSeconds = readHundredth(proxy, keys);
        double resident = Processes.residentMegabytes(proxy.process());
        double heap = Heap.liveMegabytes(rig.sandbox(), proxy);
        proxy.stop().succeeded();
        replica.stop().succeeded();
        rig.say("compacting");
        Disk whole = compacted(replica, Role.REPLICA);
        long directory = compacted(proxy, Role.PROXY).directoryBytes();
        double proxyBytes = directory + bytesUnder(proxy.data().resolve("cache"));
        double replicaBytes = whole.directoryBytes() + whole.valueBytes();
        List.of(root, replica, proxy).forEach(node -> rig.delete(node.data()));
        String label = Data.keys(keys);
        return List.of(
                Measurement.of(
                                "the directory, for each key and with it",
                                Unit.BYTES,
                                Series.of(label, directory / (double) keys))
                        .aimingAt(Goal.figure(Zones.KEY_BYTES + 24))
                        .noting("keys are like " + Zones.key(0) + ". The target is 24 bytes beyond the key's 32."),
                Measurement.of("the proxy's disk", Unit.MEGABYTES, Series.of(label, proxyBytes / 1e6)),
                Measurement.of(
                        "the replica's disk, without log and history",
                        Unit.MEGABYTES,
                        Series.of(label, replicaBytes / 1e6)),
                Measurement.of("the proxy's share of that", PERCENT, Series.of(label, 100 * proxyBytes / replicaBytes))
                        .aimingAt(Goal.figure(15)),
                Measurement.of("the proxy's first copy", Unit.SECONDS, Series.of(label, copySeconds)),
                Measurement.of(
                        "its reads, all misses, 100 keys at a time", Unit.SECONDS, Series.of(label, readSeconds)),
                Measurement.of("its live heap", Unit.MEGABYTES, Series.of(label, heap)),
                Measurement.of("its resident memory", Unit.MEGABYTES, Series.of(label, resident)));
    }

    private static void load(NodeProcess root, int keys) throws Exception {
        try (var network = new Network("client", 1);
                var client = new Http1Client(network, root.http().address())) {
            for (int from = 0; from < keys; from += BATCH_KEYS) {
                client.call(Zones.transaction(from, Math.min(keys, from + BATCH_KEYS)))
                        .get(Sandbox.PATIENCE.toSeconds(), TimeUnit.SECONDS);
            }
        }
    }

    /** Returns the seconds from its start until it has every key. */
    private static double copy(Rig rig, NodeProcess node, int keys) {
        long start = System.nanoTime();
        node.start();
        rig.awaitLong(node, "has every key", () -> node.status().path("keys").asLong() == keys);
        return (System.nanoTime() - start) / 1e9;
    }

    private static double readHundredth(NodeProcess proxy, int keys) throws IOException {
        long start = System.nanoTime();
        try (var client = new Memcached(proxy.socket())) {
            for (int from = 0; from < keys / 100; from += 100) {
                Map<String, Memcached.Value> found = client.get(
                        IntStream.range(from, from + 100).mapToObj(Zones::key).toList());
                for (int number = from; number < from + 100; number++) {
                    Memcached.Value value = found.get(Zones.key(number));
                    if (value == null || !value.text().equals(Zones.value(number)))
                        throw new IllegalStateException(Zones.key(number) + " is wrong");
                }
            }
        }
        return (System.nanoTime() - start) / 1e9;
    }

    private static Disk compacted(NodeProcess stopped, Role role) {
        try (var data = DataDirectory.open(stopped.data(), role);
                var store = new Store(data, 1 << 20);
                View view = store.view()) {
            Engine engine = view.generation().engine();
            engine.compact();
            return new Disk(engine.diskBytes(Tables.DIRECTORY), engine.diskBytes(Tables.VALUES));
        }
    }

    private static long bytesUnder(Path directory) throws IOException {
        try (Stream<Path> files = Files.list(directory)) {
            return files.mapToLong(file -> file.toFile().length()).sum();
        }
    }
}
