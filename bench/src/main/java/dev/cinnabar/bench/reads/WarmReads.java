package dev.cinnabar.bench.reads;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.bench.report.Goal;
import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Tool;
import java.util.List;

/** The hot path, beside memcached's. */
public final class WarmReads implements Benchmark {
    @Override
    public String name() {
        return "reads";
    }

    @Override
    public String summary() {
        return "Warm reads of 200,000 values of 300 bytes, Zipf 0.99, over a Unix socket, beside memcached.";
    }

    @Override
    public List<Tool> tools() {
        return BesideMemcached.TOOLS;
    }

    /** How many keys the warm benchmarks read. */
    static int keys(Rig rig) {
        return rig.size(200_000, 5000);
    }

    @Override
    public void run(Rig rig) throws Exception {
        int keys = keys(rig);
        var mcload = new Mcload(rig.sandbox());
        var both = new BesideMemcached(
                rig, mcload, PinnedProxy.holding(rig, mcload, keys), PinnedMemcached.start(rig, keys));
        Sweep.run(both.memcached(), keys);
        Gets single = Gets.single(keys);
        Gets hundred = Gets.hundred(keys);
        Gets absent = Gets.mostlyAbsent(keys);
        both.warmUp(List.of(single, hundred, absent));

        Measurement peak = both.throughput("single get, 16 connections", single);
        rig.report(peak.aimingAt(Goal.ratio(0.95)));
        rig.report(both.throughput("100-key get, 4 connections", hundred).aimingAt(Goal.ratio(2)));
        rig.report(both.throughput(absent.name(), absent).aimingAt(Goal.ratio(1.5)));

        long rate = Math.round(requireNonNull(peak.baseline()).median() / 2);
        rig.report(both.compare(
                        "p99.9 of a single get, open loop",
                        single.atRate(rate),
                        Unit.MICROSECONDS,
                        Mcload.Result::p999Micros)
                .aimingAt(Goal.ratio(2))
                .noting("at %s, half of memcached's peak, and timed from when each get was due."
                        .formatted(Unit.KEYS_PER_SECOND.format((double) rate))));
    }
}
