package dev.cinnabar.bench.reads;

import dev.cinnabar.bench.report.Goal;
import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Series;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Heap;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Tool;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The garbage that hot reads make in a real proxy. */
public final class Allocation implements Benchmark {
    private static final long SEED = 1;

    @Override
    public String name() {
        return "allocation";
    }

    @Override
    public String summary() {
        return "Heap allocated during warm reads by every thread of a proxy, but those that spool and send its counts.";
    }

    @Override
    public List<Tool> tools() {
        return List.of(Tool.CC, Tool.TASKSET);
    }

    @Override
    public void run(Rig rig) throws Exception {
        int keys = WarmReads.keys(rig);
        PinnedProxy proxy = PinnedProxy.holding(rig, new Mcload(rig.sandbox()), keys);
        Gets single = Gets.single(keys);
        List<Gets> multiple = List.of(Gets.hundred(keys), Gets.mostlyAbsent(keys));
        proxy.warmUp(Stream.concat(Stream.of(single), multiple.stream()).toList(), SEED);

        rig.report(Measurement.of(single.name() + ", per request", Unit.BYTES, bytesPerKey(rig, proxy, single)));
        for (Gets gets : multiple) {
            // An object takes at least 16 bytes, so less than one for each key is no object for each key.
            rig.report(Measurement.of(gets.name() + ", per key", Unit.BYTES, bytesPerKey(rig, proxy, gets))
                    .aimingAt(Goal.figure(1)));
        }
    }

    private static Series bytesPerKey(Rig rig, PinnedProxy proxy, Gets gets) throws IOException {
        Map<String, Long> before = Heap.allocatedByThread(rig.sandbox(), proxy.node());
        long keys = proxy.measure(gets, Duration.ZERO, rig.seconds(5), SEED).gets() * gets.keysPerGet();
        long bytes = Heap.allocatedByThread(rig.sandbox(), proxy.node()).entrySet().stream()
                // Theirs is for each distinct key in a round, however often it was read; `counting` includes its cost.
                .filter(thread -> !thread.getKey().contains("counts-"))
                .mapToLong(thread -> thread.getValue() - before.getOrDefault(thread.getKey(), 0L))
                .sum();
        return Series.of(PinnedProxy.LABEL, (double) bytes / keys);
    }
}
