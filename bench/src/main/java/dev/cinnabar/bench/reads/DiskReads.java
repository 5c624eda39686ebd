package dev.cinnabar.bench.reads;

import dev.cinnabar.bench.report.Goal;
import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Rounds;
import dev.cinnabar.bench.rig.Tool;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

/** Reads that the memory tier cannot answer, beside the engine underneath. */
public final class DiskReads implements Benchmark {
    private static final int DEFAULT_MEMORY_BYTES = 256_000_000;
    private static final int QUICK_MEMORY_BYTES = 2_000_000;

    @Override
    public String name() {
        return "disk";
    }

    @Override
    public String summary() {
        return "Uniform reads of values that take ten times the memory tier, beside a bare RocksDB multiGet loop.";
    }

    @Override
    public List<Tool> tools() {
        return List.of(Tool.CC, Tool.TASKSET);
    }

    @Override
    public void run(Rig rig) throws Exception {
        int memoryBytes = rig.size(DEFAULT_MEMORY_BYTES, QUICK_MEMORY_BYTES);
        int keys = (int) (10L * memoryBytes / Data.VALUE_BYTES);
        var proxy =
                new PinnedProxy(rig, new Mcload(rig.sandbox()), keys, Map.of("--memory", String.valueOf(memoryBytes)));
        proxy.fetchValues(keys);
        rig.say("giving RocksDB " + Data.keys(keys));
        BareRocks rocks = rig.own(new BareRocks(rig.sandbox().path("rocksdb"), keys, memoryBytes));
        rig.mention(BareRocks.version());

        Gets gets = Gets.hundred(keys).uniform();
        Duration time = rig.seconds(2);
        rocks.keysPerSecond(gets.keysPerGet(), time);
        // New keys in every turn, or the memory tier would learn the load.
        var seeds = new AtomicLong();
        for (int pass = 0; pass < rig.size(3, 1); pass++)
            proxy.measure(gets, Duration.ZERO, time, seeds.incrementAndGet());
        Rounds<Double> rounds = Rounds.alternate(
                rig.rounds(),
                List.of(
                        new Rounds.Side<>(
                                PinnedProxy.LABEL,
                                () -> proxy.measure(gets, PinnedProxy.LEAD_IN, time, seeds.incrementAndGet())
                                        .keysPerSecond()),
                        new Rounds.Side<>(
                                "RocksDB",
                                () -> proxy.frozenDuring(() -> rig.cores()
                                        .onServerCore(() -> rocks.keysPerSecond(gets.keysPerGet(), time))))));
        rig.report(
                Measurement.of(
                                "100-key get, values on disk",
                                Unit.KEYS_PER_SECOND,
                                rounds.series(0, Double::doubleValue))
                        .beside(rounds.series(1, Double::doubleValue))
                        .aimingAt(Goal.ratio(0.5))
                        .noting(
                                Data.keys(keys)
                                        + ". RocksDB's block cache is as large as the memory tier, and both sides have the kernel's page cache."));
    }
}
