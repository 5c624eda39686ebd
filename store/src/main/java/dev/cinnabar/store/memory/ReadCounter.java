package dev.cinnabar.store.memory;

import dev.cinnabar.core.read.ReadCounts;
import dev.cinnabar.core.read.Tier;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.concurrent.atomic.LongAdder;

/** Counts the keys that a node's own clients read, by where they were found. */
public final class ReadCounter {
    private final LongAdder[] found = {new LongAdder(), new LongAdder(), new LongAdder()};
    private final LongAdder absent = new LongAdder();

    public ReadCounter(MeterRegistry meters) {
        for (Tier tier : Tier.values()) register(meters, tier.label(), of(tier));
        register(meters, "absent", absent);
    }

    public void add(Tier tier, int keys) {
        if (keys > 0) of(tier).add(keys);
    }

    public void addAbsent(int keys) {
        if (keys > 0) absent.add(keys);
    }

    public ReadCounts counts() {
        return new ReadCounts(of(Tier.L1).sum(), of(Tier.L2).sum(), of(Tier.L3).sum(), absent.sum());
    }

    private LongAdder of(Tier tier) {
        return switch (tier) {
            case L1 -> found[0];
            case L2 -> found[1];
            case L3 -> found[2];
        };
    }

    private static void register(MeterRegistry meters, String tier, LongAdder count) {
        FunctionCounter.builder("cinnabar.reads", count, LongAdder::sum)
                .description("Keys read by this node's clients, by the tier that had the value")
                .tag("tier", tier)
                .register(meters);
    }
}
