package dev.cinnabar.bench.reads;

import dev.cinnabar.bench.feed.Feeder;
import dev.cinnabar.bench.report.Goal;
import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Series;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Processes;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Rounds;
import dev.cinnabar.bench.rig.Tool;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** What following the log costs a proxy's readers, when both share one core. */
public final class ReadsUnderWrites implements Benchmark {
    private record Turn(double keysPerSecond, double writesPerSecond) {}

    private static final int WRITES_PER_SECOND = 1000;
    /** The proxy may end a turn a few writes behind, but must not buy its reads by falling behind. */
    private static final double APPLIED_SHARE_MIN = 0.95;

    private static final long SEED = 1;

    @Override
    public String name() {
        return "reads-under-writes";
    }

    @Override
    public String summary() {
        return "Warm reads while 1,000 transactions a second overwrite keys chosen uniformly, beside the same reads alone.";
    }

    @Override
    public List<Tool> tools() {
        return List.of(Tool.CC, Tool.TASKSET);
    }

    @Override
    public void run(Rig rig) throws Exception {
        int keys = WarmReads.keys(rig);
        PinnedProxy proxy = PinnedProxy.holding(rig, new Mcload(rig.sandbox()), keys);
        List<Gets> loads = List.of(Gets.single(keys), Gets.hundred(keys), Gets.mostlyAbsent(keys));
        warmUp(rig, proxy, loads);
        Duration time = rig.seconds(2);
        for (Gets gets : loads) {
            Rounds<Turn> rounds = Rounds.alternate(
                    rig.rounds(),
                    List.of(
                            new Rounds.Side<>("with writes", () -> withWrites(proxy, gets, time)),
                            new Rounds.Side<>("no writes", () -> new Turn(read(proxy, gets, time), 0))));
            Series applied = rounds.series(0, Turn::writesPerSecond);
            String slowest = Unit.WRITES_PER_SECOND.format(applied.min());
            if (!rig.isQuick() && applied.min() < APPLIED_SHARE_MIN * WRITES_PER_SECOND) {
                throw new IllegalStateException("under " + gets.name() + " the proxy applied only " + slowest);
            }
            rig.report(Measurement.of(
                            gets.name() + ", 1,000 writes/s",
                            Unit.KEYS_PER_SECOND,
                            rounds.series(0, Turn::keysPerSecond))
                    .beside(rounds.series(1, Turn::keysPerSecond))
                    .aimingAt(Goal.ratio(0.8))
                    .noting("the proxy applied " + slowest + " in its slowest round."));
        }
    }

    /** The path of a write is compiled only after tens of thousands, so they come faster here. */
    private static void warmUp(Rig rig, PinnedProxy proxy, List<Gets> loads) throws Exception {
        Feeder feeder = proxy.feeder();
        feeder.record(rig.size(40_000, 1000));
        CompletableFuture<Void> played = feeder.play(4 * WRITES_PER_SECOND, record -> {});
        proxy.warmUp(loads, SEED);
        played.join();
        feeder.awaitInStep(proxy.node());
        // At the measured rate commits are smaller, and the JIT compiles their path anew.
        for (Gets gets : loads) withWrites(proxy, gets, rig.seconds(6));
        Processes.awaitQuiet(proxy.node().process());
    }

    private static Turn withWrites(PinnedProxy proxy, Gets gets, Duration time) throws IOException {
        Feeder feeder = proxy.feeder();
        feeder.record((int) (time.toSeconds() + 5) * WRITES_PER_SECOND);
        long firstIndex = feeder.head().index();
        long start = System.nanoTime();
        CompletableFuture<Void> played = feeder.play(WRITES_PER_SECOND, record -> {});
        double keysPerSecond = read(proxy, gets, time);
        long applied = proxy.node().status().required("index").asLong() - firstIndex;
        double seconds = (System.nanoTime() - start) / 1e9;
        feeder.pause();
        played.join();
        feeder.awaitInStep(proxy.node());
        return new Turn(keysPerSecond, applied / seconds);
    }

    private static double read(PinnedProxy proxy, Gets gets, Duration time) throws IOException {
        return proxy.measure(gets, PinnedProxy.LEAD_IN, time, SEED).keysPerSecond();
    }
}
