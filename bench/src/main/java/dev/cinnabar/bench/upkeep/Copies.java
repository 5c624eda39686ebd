package dev.cinnabar.bench.upkeep;

import dev.cinnabar.bench.reads.Gets;
import dev.cinnabar.bench.reads.Mcload;
import dev.cinnabar.bench.reads.Sweep;
import dev.cinnabar.bench.report.Goal;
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
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.Wait;
import dev.cinnabar.systemtest.embedded.Wire;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

/** What a copy costs its source's readers, and what cuts cost the copy. */
public final class Copies implements Benchmark {
    private static final int CUTS = 5;
    private static final String RATE = "10MB";
    private static final int GETS_PER_SECOND = 20_000;
    private static final String RECEIVED = "cinnabar_copy_bytes_total";
    private static final Duration LEAD_IN = Duration.ofMillis(500);

    @Override
    public String name() {
        return "copy";
    }

    @Override
    public String summary() {
        return "A replica's copy of 1 GB: the bytes that five cuts add, and the source's reads during one at " + RATE
                + " a second.";
    }

    @Override
    public List<Tool> tools() {
        return List.of(Tool.CC, Tool.TASKSET, Tool.CHRT);
    }

    @Override
    public void run(Rig rig) throws Exception {
        int keys = rig.size(1_000_000_000 / (Data.KEY_BYTES + Data.VALUE_BYTES), 400_000);
        NodeProcess source = rig.node(Role.ROOT, "source").start().awaitReady();
        rig.say("loading " + Data.keys(keys));
        ImportCalls.load(source, keys);
        Processes.awaitQuiet(source.process());

        long startNanos = System.nanoTime();
        long uncut = bytesOfCopy(rig, source, Long.MAX_VALUE, 0);
        rig.report(Measurement.of(
                "an uncut copy",
                Unit.KEYS_PER_SECOND,
                Series.of("no rate limit", keys * 1e9 / (System.nanoTime() - startNanos))));
        long cut = bytesOfCopy(rig, source, uncut / (CUTS + 1), CUTS);
        rig.report(Measurement.of("bytes moved", Unit.MEGABYTES, Series.of("cut " + CUTS + " times", cut / 1e6))
                .beside(Series.of("uncut", uncut / 1e6))
                .aimingAt(Goal.ratio(1.1)));
        readsDuringCopy(rig, source, Math.min(keys, 200_000));
    }

    /** Cuts alternate between a broken connection and a kill of the node that copies. */
    private static long bytesOfCopy(Rig rig, NodeProcess source, long bytesBetweenCuts, int cuts) {
        rig.say("copying, with " + cuts + " cuts");
        try (var network = new Network("wire", 1);
                var wire = new Wire(network, source.peer())) {
            NodeProcess copy = rig.node(Role.REPLICA, "cut-" + cuts)
                    .flag("--upstream", wire.address())
                    .start();
            for (int cut = 1; cut <= cuts; cut++) {
                long due = cut * bytesBetweenCuts;
                rig.awaitLong(copy, "has a part", () -> wire.bytes() >= due);
                if (cut % 2 == 1) {
                    wire.cut();
                } else {
                    copy.kill();
                    copy.start();
                }
            }
            rig.awaitLong(copy, "has its copy", () -> copy.http().get("/readyz").status() == 200);
            if (!copy.status().required("state_digest").equals(source.status().required("state_digest")))
                throw new IllegalStateException("the copy differs from its source");
            copy.stop();
            rig.delete(copy.data());
            return wire.bytes();
        }
    }

    /** First with a core to spare for the copy, and then with the source's readers and its copy on one core. */
    private static void readsDuringCopy(Rig rig, NodeProcess source, int hotKeys) throws Exception {
        var oneClient = new Gets("one client", 1, 1, hotKeys, 0.99, 0, 0);
        var saturating = new Gets("16 clients", 16, 1, hotKeys, 0.99, 0, 0);
        var open = new Gets(
                "open loop at %,d a second".formatted(GETS_PER_SECOND), 16, 1, hotKeys, 0.99, 0, GETS_PER_SECOND);
        Sweep.run(source.socket(), hotKeys);
        for (Gets gets : List.of(oneClient, saturating)) duringCopy(rig, source, "all cores", gets);

        source.stop().succeeded();
        rig.cores().leaveServerCore();
        source.under(rig.cores().server()).start().awaitReady();
        Sweep.run(source.socket(), hotKeys);
        for (Gets gets : List.of(oneClient, open))
            duringCopy(rig, source, "one core", gets, rig.cores().server());
    }

    /** The copier stands in for another machine, so once it is warm it gets only idle time. */
    private static void duringCopy(Rig rig, NodeProcess source, String cores, Gets gets, String... place)
            throws Exception {
        var mcload = new Mcload(rig.sandbox());
        NodeProcess copy = rig.node(Role.REPLICA, "paced")
                .following(source)
                .flag("--rate", RATE)
                .under(place)
                .start()
                .awaitProblem("copying");
        mcload.run(source.socket(), gets, Duration.ZERO, rig.seconds(15), 1);
        Wait.until(
                "the copier yields",
                () -> rig.sandbox()
                                .command(
                                        Tool.CHRT.command(),
                                        "--all-tasks",
                                        "--idle",
                                        "--pid",
                                        "0",
                                        String.valueOf(copy.process().pid()))
                                .run()
                                .status()
                        == 0);
        compare(
                rig,
                cores + ", " + gets.name(),
                () -> mcload.run(source.socket(), gets, LEAD_IN, rig.seconds(2), 1),
                copy);
        copy.kill();
        rig.delete(copy.data());
    }

    private static void compare(Rig rig, String load, Callable<Mcload.Result> read, NodeProcess copy) throws Exception {
        var rates = new ArrayList<Double>();
        Callable<Mcload.Result> during = () -> {
            double before = copy.metric(RECEIVED);
            long startNanos = System.nanoTime();
            Mcload.Result result = read.call();
            rates.add((copy.metric(RECEIVED) - before) * 1e3 / (System.nanoTime() - startNanos));
            if (copy.status().required("ready").asBoolean())
                throw new IllegalStateException("the copy ended early; use fewer rounds");
            return result;
        };
        Callable<Mcload.Result> usual = () -> {
            Processes.freeze(rig.sandbox(), List.of(copy.process()));
            // As the copier keeps them in the other turns.
            Mcload.Result result = rig.cores().keptAwake(read);
            Processes.thaw(rig.sandbox(), List.of(copy.process()));
            return result;
        };
        Rounds<Mcload.Result> rounds = Rounds.alternate(
                rig.rounds(), List.of(new Rounds.Side<>("during a copy", during), new Rounds.Side<>("usual", usual)));
        rig.report(Measurement.of(
                        "p99 of a get at the source, " + load,
                        Unit.MICROSECONDS,
                        rounds.series(0, Mcload.Result::p99Micros))
                .beside(rounds.series(1, Mcload.Result::p99Micros))
                .aimingAt(Goal.ratio(2))
                .noting("the copy ran at %.1f MB a second.".formatted(new Series("rate", rates).median())));
    }
}
