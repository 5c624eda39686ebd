package dev.cinnabar.bench.reads;

import dev.cinnabar.bench.report.Goal;
import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Rounds;
import dev.cinnabar.bench.rig.Tool;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** What counting every key costs a proxy's readers, with the work of collecting and spooling the counts. */
public final class CountingCost implements Benchmark {
    private static final long SEED = 1;
    /** A proxy spools 200,000 keys every 20 s, so each turn has a whole round in it. */
    private static final int TURN_SECONDS = 22;

    @Override
    public String name() {
        return "counting";
    }

    @Override
    public String summary() {
        return "Warm 100-key reads on a proxy that counts every key, beside one with --count-reads=false.";
    }

    @Override
    public List<Tool> tools() {
        return List.of(Tool.CC, Tool.TASKSET);
    }

    @Override
    public void run(Rig rig) throws Exception {
        int keys = WarmReads.keys(rig);
        var mcload = new Mcload(rig.sandbox());
        List<Gets> loads = List.of(Gets.hundred(keys), Gets.hundred(keys).uniform());
        PinnedProxy on = warm(new PinnedProxy(rig, mcload, "on", keys, Map.of()), keys, loads);
        PinnedProxy off = on.frozenDuring(
                () -> warm(new PinnedProxy(rig, mcload, "off", keys, Map.of("--count-reads", "false")), keys, loads));
        Duration time = rig.seconds(TURN_SECONDS);
        for (Gets gets : loads) {
            Rounds<Mcload.Result> rounds = Rounds.alternate(
                    rig.rounds(),
                    List.of(
                            new Rounds.Side<>("counting", () -> turn(on, off, gets, time)),
                            new Rounds.Side<>("not counting", () -> turn(off, on, gets, time))));
            rig.report(Measurement.of(
                            gets.name() + (gets.zipf() == 0 ? ", uniform" : ", Zipf 0.99"),
                            Unit.KEYS_PER_SECOND,
                            rounds.series(0, Mcload.Result::keysPerSecond))
                    .beside(rounds.series(1, Mcload.Result::keysPerSecond))
                    .aimingAt(Goal.ratio(0.9)));
        }
        if (on.node().metric("cinnabar_counts_losses_total") > 0)
            throw new IllegalStateException("the proxy gave counts up, and so did less work than it should");
    }

    private static PinnedProxy warm(PinnedProxy proxy, int keys, List<Gets> loads) throws Exception {
        proxy.fetchValues(keys);
        proxy.warmUp(loads, SEED);
        return proxy;
    }

    private static Mcload.Result turn(PinnedProxy proxy, PinnedProxy other, Gets gets, Duration time) throws Exception {
        return other.frozenDuring(() -> proxy.measure(gets, PinnedProxy.LEAD_IN, time, SEED));
    }
}
