package dev.cinnabar.bench.reads;

import dev.cinnabar.bench.report.Goal;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Tool;
import java.util.List;
import java.util.Map;

/** Absent keys, when the directory is too large for the processor's caches. */
public final class AbsentKeys implements Benchmark {
    @Override
    public String name() {
        return "absent";
    }

    @Override
    public String summary() {
        return "Reads of mostly absent keys among 10 million, beside memcached.";
    }

    @Override
    public List<Tool> tools() {
        return BesideMemcached.TOOLS;
    }

    @Override
    public void run(Rig rig) throws Exception {
        int keys = rig.size(10_000_000, 20_000);
        var mcload = new Mcload(rig.sandbox());
        var proxy = new PinnedProxy(rig, mcload, keys, Map.of());
        var both = new BesideMemcached(rig, mcload, proxy, PinnedMemcached.start(rig, keys));
        Gets gets = Gets.mostlyAbsent(keys);
        proxy.fetchValuesOf(gets, BesideMemcached.SEED);
        both.warmUp(List.of(gets));
        rig.report(
                both.throughput(gets.name() + ", " + Data.keys(keys), gets)
                        .aimingAt(Goal.ratio(1.5))
                        .noting(
                                "the load repeats after 2 million keys, and the proxy holds only the values that it asks for."));
    }
}
