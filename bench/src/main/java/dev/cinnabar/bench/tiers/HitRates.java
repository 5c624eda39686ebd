package dev.cinnabar.bench.tiers;

import dev.cinnabar.bench.report.Goal;
import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Series;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.core.read.Tier;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** Where repeat reads are answered. The two runs that have targets take minutes each, so the others are a part of their own. */
public final class HitRates implements Benchmark {
    private static final Unit PERCENT = new Unit("%", true);
    private static final int WHOLE = 100_000_000;
    private static final int START = 500_000;

    private final boolean variants;

    private HitRates(boolean variants) {
        this.variants = variants;
    }

    public static HitRates targets() {
        return new HitRates(false);
    }

    public static HitRates variants() {
        return new HitRates(true);
    }

    @Override
    public String name() {
        return variants ? "tier-variants" : "tiers";
    }

    @Override
    public String summary() {
        return variants
                ? "The same with prefetch and L2 each on and off, 16 requests in flight, a smaller cap and another trace."
                : "The share of repeat reads answered in L1 or in the data centre: a real trace over 16 proxies in 4 shards.";
    }

    @Override
    public boolean needsTraces() {
        return true;
    }

    @Override
    public void run(Rig rig) throws IOException {
        if (variants) runVariants(rig);
        else runTargets(rig);
    }

    private static void runTargets(Rig rig) throws IOException {
        Trace trace = Trace.read(rig.traces(), "orm-busy", rig.size(WHOLE, 2000));
        rig.report(replay(rig, trace, Setup.standard(Setup.AMPLE), Tier.L1).aimingAt(Goal.figure(99.9)));
        rig.report(replay(rig, trace, Setup.standard(35), Tier.L2).aimingAt(Goal.figure(99.99)));
    }

    private static void runVariants(Rig rig) throws IOException {
        Trace busy = Trace.read(rig.traces(), "orm-busy", rig.size(START, 1000));
        Trace web = Trace.read(rig.traces(), "web07", rig.size(WHOLE, 1000));
        for (int cap : List.of(Setup.AMPLE, 35)) {
            for (boolean prefetch : List.of(true, false)) {
                for (boolean lookups : List.of(true, false))
                    rig.report(replay(rig, busy, new Setup(cap, prefetch, lookups, 1), Tier.L2));
            }
            rig.report(replay(rig, busy, new Setup(cap, true, true, 16), Tier.L2));
        }
        rig.report(replay(rig, busy, Setup.standard(15), Tier.L2));
        for (int cap : List.of(Setup.AMPLE, 35)) rig.report(replay(rig, web, Setup.standard(cap), Tier.L2));
    }

    /** The row's figure is the share answered no farther away than {@code within}. */
    private static Measurement replay(Rig rig, Trace trace, Setup setup, Tier within) {
        Path scratch = rig.sandbox().path("cluster");
        Hits hits = Replay.run(trace, setup, scratch);
        rig.delete(scratch);
        Series share = within == Tier.L1
                ? Series.of("L1", hits.percent(Tier.L1))
                : Series.of("L1+L2", hits.percent(Tier.L1, Tier.L2));
        return Measurement.of(trace.name() + ", " + setup, PERCENT, share)
                .noting(String.format(
                        Locale.ROOT,
                        "%,d first reads; of the repeats %,d from L1 (%.4f%%), %,d from L2, %,d from L3.",
                        hits.firsts(),
                        hits.repeats(Tier.L1),
                        hits.percent(Tier.L1),
                        hits.repeats(Tier.L2),
                        hits.repeats(Tier.L3)));
    }
}
