package dev.cinnabar.bench.upkeep;

import dev.cinnabar.bench.reads.Gets;
import dev.cinnabar.bench.reads.Mcload;
import dev.cinnabar.bench.reads.Sweep;
import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Series;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.rig.Processes;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Rounds;
import dev.cinnabar.bench.rig.Tool;
import dev.cinnabar.bench.writes.ImportCalls;
import dev.cinnabar.core.Role;
import dev.cinnabar.systemtest.NodeProcess;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** A replica on LMDB beside one on RocksDB. */
public final class Engines implements Benchmark {
    private static final String MEMORY = "1MB";

    @Override
    public String name() {
        return "engines";
    }

    @Override
    public String summary() {
        return "Replicas on LMDB and on RocksDB with a memory tier of " + MEMORY
                + ": their space after a copy, and uniform reads.";
    }

    @Override
    public List<Tool> tools() {
        return List.of(Tool.CC, Tool.TASKSET);
    }

    @Override
    public void run(Rig rig) throws Exception {
        int keys = rig.size(1_000_000, 20_000);
        NodeProcess root = rig.node(Role.ROOT, "root").start().awaitReady();
        ImportCalls.load(root, keys);
        List<NodeProcess> both = Stream.of("lmdb", "rocksdb")
                .map(engine -> rig.node(Role.REPLICA, engine)
                        .following(root)
                        .flag("--engine", engine)
                        .flag("--memory", MEMORY))
                .toList();
        var megabytes = new ArrayList<Series>();
        for (NodeProcess replica : both) {
            rig.awaitLong(
                    replica.start(),
                    "has its copy",
                    () -> replica.http().get("/readyz").status() == 200);
            Processes.awaitQuiet(replica.process());
            replica.stop().succeeded();
            String bytes = rig.sandbox()
                    .command("du", "-sB1", replica.data().toString())
                    .run()
                    .succeeded()
                    .out()
                    .replaceFirst("(?s)\\s.*", "");
            megabytes.add(Series.of(replica.toString(), Long.parseLong(bytes) / 1e6));
        }
        root.stop();
        rig.report(Measurement.of("space of " + Data.keys(keys), Unit.MEGABYTES, megabytes.get(0))
                .beside(megabytes.get(1)));

        rig.cores().leaveServerCore();
        for (NodeProcess replica : both)
            Sweep.run(replica.under(rig.cores().server()).start().awaitReady().socket(), keys);
        var mcload = new Mcload(rig.sandbox());
        for (Gets gets : List.of(Gets.single(keys).uniform(), Gets.hundred(keys).uniform())) {
            var sides = new ArrayList<Rounds.Side<Double>>();
            for (NodeProcess replica : both) {
                mcload.run(replica.socket(), gets, Duration.ZERO, rig.seconds(4), 1);
                Processes.awaitQuiet(replica.process());
                sides.add(new Rounds.Side<>(
                        replica.toString(),
                        () -> mcload.run(
                                        replica.socket(), gets, Duration.ZERO, rig.seconds(1), System.nanoTime() % 1000)
                                .keysPerSecond()));
            }
            Rounds<Double> rounds = Rounds.alternate(rig.rounds(), sides);
            rig.report(Measurement.of(gets.name(), Unit.KEYS_PER_SECOND, rounds.series(0, Double::doubleValue))
                    .beside(rounds.series(1, Double::doubleValue)));
        }
    }
}
