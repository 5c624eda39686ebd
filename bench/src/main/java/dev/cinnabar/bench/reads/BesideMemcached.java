package dev.cinnabar.bench.reads;

import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Rounds;
import dev.cinnabar.bench.rig.Tool;
import dev.cinnabar.core.Address;
import java.time.Duration;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** A proxy and memcached with the same data, taking turns on the same core. */
record BesideMemcached(Rig rig, Mcload mcload, PinnedProxy proxy, Address.Unix memcached) {
    static final List<Tool> TOOLS = List.of(Tool.CC, Tool.TASKSET, Tool.MEMCACHED);
    /** Every turn asks for the same keys, so the warm-up has met them all. */
    static final long SEED = 1;

    void warmUp(List<Gets> loads) throws Exception {
        for (Gets gets : loads) mcload.run(memcached, gets, Duration.ZERO, rig.seconds(1), SEED);
        proxy.warmUp(loads, SEED);
    }

    Measurement throughput(String workload, Gets gets) throws Exception {
        return compare(workload, gets, Unit.KEYS_PER_SECOND, Mcload.Result::keysPerSecond);
    }

    Measurement compare(String workload, Gets gets, Unit unit, ToDoubleFunction<Mcload.Result> figure)
            throws Exception {
        Duration time = rig.seconds(2);
        Rounds<Mcload.Result> rounds = Rounds.alternate(
                rig.rounds(),
                List.of(
                        new Rounds.Side<>(
                                PinnedProxy.LABEL, () -> proxy.measure(gets, PinnedProxy.LEAD_IN, time, SEED)),
                        new Rounds.Side<>(
                                PinnedMemcached.LABEL,
                                () -> proxy.frozenDuring(
                                        () -> mcload.run(memcached, gets, PinnedProxy.LEAD_IN, time, SEED)))));
        return Measurement.of(workload, unit, rounds.series(0, figure)).beside(rounds.series(1, figure));
    }
}
