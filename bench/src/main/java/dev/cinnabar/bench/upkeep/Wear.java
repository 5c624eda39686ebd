package dev.cinnabar.bench.upkeep;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Series;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.rig.Processes;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Tool;
import dev.cinnabar.core.Role;
import dev.cinnabar.systemtest.NodeProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What a steady trickle of writes costs the disks of the nodes that follow it. */
public final class Wear implements Benchmark {
    private static final int WRITES_PER_SECOND = 100;
    /** A write waits up to the whole window for its answer. */
    private static final int WRITERS = WRITES_PER_SECOND;

    private record Cost(double bytes, double syncs) {}

    @Override
    public String name() {
        return "wear";
    }

    @Override
    public String summary() {
        return "Bytes written and fsyncs for each put of 300 bytes, at " + WRITES_PER_SECOND
                + " puts a second, with and without a batch window.";
    }

    @Override
    public List<Tool> tools() {
        return List.of(Tool.STRACE);
    }

    @Override
    public void run(Rig rig) throws Exception {
        Map<String, Cost> eager = costs(rig, "0ms");
        Map<String, Cost> gathered = costs(rig, "500ms");
        eager.forEach((node, cost) -> {
            Cost other = requireNonNull(gathered.get(node));
            rig.report(Measurement.of(node + ", bytes a write", Unit.BYTES, Series.of("500ms", other.bytes()))
                    .beside(Series.of("0ms", cost.bytes())));
            rig.report(Measurement.of(
                            node + ", fsyncs a write", new Unit("fsyncs", false), Series.of("500ms", other.syncs()))
                    .beside(Series.of("0ms", cost.syncs())));
        });
    }

    private static Map<String, Cost> costs(Rig rig, String window) throws Exception {
        rig.say("a batch window of " + window);
        NodeProcess root = rig.node(Role.ROOT, "root-" + window)
                .flag("--batch-window", window)
                .start();
        var nodes = new LinkedHashMap<String, NodeProcess>();
        NodeProcess replica = rig.node(Role.REPLICA, "rocksdb-" + window).following(root);

        nodes.put("replica on RocksDB", replica);
        nodes.put(
                "replica on LMDB",
                rig.node(Role.REPLICA, "lmdb-" + window).following(root).flag("--engine", "lmdb"));
        nodes.put("proxy", rig.node(Role.PROXY, "proxy-" + window).following(replica));
        for (NodeProcess node : nodes.values()) {
            node.under(
                            Tool.STRACE.command(),
                            "-D",
                            "-f",
                            "-qq",
                            "--seccomp-bpf",
                            "--signal=none",
                            "--trace=fsync,fdatasync",
                            "-o",
                            trace(rig, node).toString())
                    .start();
        }
        nodes.values().forEach(NodeProcess::awaitReady);
        var before = new HashMap<String, Cost>();
        for (var node : nodes.entrySet()) before.put(node.getKey(), total(rig, node.getValue()));

        int writes = rig.size(30 * WRITES_PER_SECOND, WRITES_PER_SECOND);
        trickle(root, writes);
        var costs = new LinkedHashMap<String, Cost>();
        for (var node : nodes.entrySet()) {
            Cost start = requireNonNull(before.get(node.getKey()));
            Cost end = total(rig, node.getValue().awaitIndex(writes));
            costs.put(
                    node.getKey(),
                    new Cost((end.bytes() - start.bytes()) / writes, (end.syncs() - start.syncs()) / writes));
        }
        nodes.values().forEach(NodeProcess::stop);
        root.stop();
        return costs;
    }

    /** Each write has a key of its own, in no order. */
    private static void trickle(NodeProcess root, int writes) throws Exception {
        ScheduledExecutorService writers = Executors.newScheduledThreadPool(WRITERS);
        try {
            List<Integer> numbers = IntStream.range(0, writes).boxed().collect(Collectors.toCollection(ArrayList::new));
            Collections.shuffle(numbers, new Random(1));
            var answers = new ArrayList<Future<Long>>();
            for (int number : numbers) {
                answers.add(writers.schedule(
                        () -> root.http().put(Data.keyText(number), Data.valueText(number)),
                        1000L * answers.size() / WRITES_PER_SECOND,
                        TimeUnit.MILLISECONDS));
            }
            for (Future<Long> answer : answers) answer.get();
        } finally {
            writers.shutdown();
        }
    }

    private static Cost total(Rig rig, NodeProcess node) throws IOException {
        try (Stream<String> calls = Files.lines(trace(rig, node))) {
            return new Cost((double) Processes.writtenBytes(node.process()), (double)
                    calls.filter(call -> call.contains("sync(")).count());
        }
    }

    private static Path trace(Rig rig, NodeProcess node) {
        return rig.sandbox().path(node + ".syncs");
    }
}
