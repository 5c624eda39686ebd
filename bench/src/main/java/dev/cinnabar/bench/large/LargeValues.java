package dev.cinnabar.bench.large;

import dev.cinnabar.bench.report.Goal;
import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Series;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Processes;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Role;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.embedded.Wire;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;

/** Values of 25 MiB on their way through a root, a replica and a proxy, each with a small heap. */
public final class LargeValues implements Benchmark {
    private static final String HEAP = "-Xmx256m";
    private static final int INSERTED_BYTES = 100;
    private static final int DOWNLOADS = 20;
    private static final Unit MEGABYTES_PER_SECOND = new Unit("MB/s", true);

    @Override
    public String name() {
        return "large";
    }

    @Override
    public String summary() {
        return "Values of 25 MiB, with every node under %s: what an edit sends, %d downloads at once, and small requests beside them."
                .formatted(HEAP, DOWNLOADS);
    }

    @Override
    public void run(Rig rig) throws Exception {
        NodeProcess root = start(rig, rig.node(Role.ROOT, "root"));
        Network network = rig.own(new Network("wire", 1));
        Wire wire = rig.own(new Wire(network, root.peer()));
        NodeProcess replica = start(rig, rig.node(Role.REPLICA, "replica").flag("--upstream", wire.address()));
        NodeProcess proxy = start(rig, rig.node(Role.PROXY, "proxy").following(replica));
        ExecutorService clients = Executors.newCachedThreadPool();
        rig.own(clients::shutdownNow);
        edits(rig, root, replica, wire);
        downloads(rig, root, proxy, clients);
        new Bystanders(rig, root, proxy, clients).measure();
    }

    private static NodeProcess start(Rig rig, NodeProcess node) {
        return rig.setJavaOptions(node, HEAP).start().awaitReady();
    }

    /** Each round writes a new value, and then that value with bytes inserted at a random place. */
    private static void edits(Rig rig, NodeProcess root, NodeProcess replica, Wire wire) throws IOException {
        var first = new ArrayList<Double>();
        var edited = new ArrayList<Double>();
        var rates = new ArrayList<Double>();
        for (int round = 0; round < rig.rounds(); round++) {
            byte[] value = Transfers.value(round, Limits.VALUE_BYTES_MAX - INSERTED_BYTES);
            long before = wire.bytes();
            long startNanos = System.nanoTime();
            long index = Transfers.upload(root, "edited", value);
            rates.add(value.length * 1e3 / (System.nanoTime() - startNanos));
            replica.awaitIndex(index);
            long between = wire.bytes();
            byte[] longer = insertInto(value, new SplittableRandom(round).nextInt(value.length));
            replica.awaitIndex(Transfers.upload(root, "edited", longer));
            first.add((between - before) / 1e6);
            edited.add((wire.bytes() - between) / 1e6);
            Transfers.download(replica, "edited", longer);
        }
        rig.report(Measurement.of(
                        "sent to a replica", Unit.MEGABYTES, new Series(INSERTED_BYTES + " bytes inserted", edited))
                .beside(new Series("the value's first write", first))
                .aimingAt(Goal.ratio(0.1))
                .noting("all bytes between the root and the replica, in both directions."));
        rig.report(Measurement.of("one upload", MEGABYTES_PER_SECOND, new Series("a root of one", rates)));
    }

    private static byte[] insertInto(byte[] value, int at) {
        return ByteBuffer.allocate(value.length + INSERTED_BYTES)
                .put(value, 0, at)
                .put(Transfers.value(-1, INSERTED_BYTES))
                .put(value, at, value.length - at)
                .array();
    }

    /** Each client has a value of its own, so nothing is saved by sharing. */
    private static void downloads(Rig rig, NodeProcess root, NodeProcess proxy, ExecutorService clients)
            throws Exception {
        List<byte[]> values = IntStream.range(0, rig.size(DOWNLOADS, 2))
                .mapToObj(number -> Transfers.largest(1000 + number))
                .toList();
        for (int number = 0; number < values.size(); number++)
            proxy.awaitIndex(Transfers.upload(root, "large/" + number, values.get(number)));
        List<Callable<Integer>> all = IntStream.range(0, DOWNLOADS)
                .map(client -> client % values.size())
                .<Callable<Integer>>mapToObj(number -> () -> {
                    Transfers.download(proxy, "large/" + number, values.get(number));
                    return values.get(number).length;
                })
                .toList();
        String workload = DOWNLOADS + " downloads at once from a proxy";
        rig.report(Measurement.of(
                workload + ", cold", MEGABYTES_PER_SECOND, Series.of("from the replica", rate(clients, all))));
        var warm = new ArrayList<Double>();
        for (int round = 0; round < rig.rounds(); round++) warm.add(rate(clients, all));
        rig.report(Measurement.of(workload + ", warm", MEGABYTES_PER_SECOND, new Series("from its cache", warm))
                .noting("every byte is checked, and none may fail. The proxy then has %.0f MB resident."
                        .formatted(Processes.residentMegabytes(proxy.process()))));
    }

    private static double rate(ExecutorService clients, List<Callable<Integer>> downloads) throws Exception {
        long startNanos = System.nanoTime();
        long bytes = 0;
        for (Future<Integer> download : clients.invokeAll(downloads)) bytes += download.get();
        return bytes * 1e3 / (System.nanoTime() - startNanos);
    }
}
