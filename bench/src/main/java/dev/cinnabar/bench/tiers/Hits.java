package dev.cinnabar.bench.tiers;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.read.Tier;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;

/** Where the repeat reads of a replay were answered. A key's first read cannot hit, and is counted apart. */
final class Hits {
    private final Map<Tier, LongAdder> repeats = new EnumMap<>(Tier.class);
    private final LongAdder firsts = new LongAdder();

    Hits() {
        for (Tier tier : Tier.values()) repeats.put(tier, new LongAdder());
    }

    void add(boolean first, Tier tier) {
        (first ? firsts : requireNonNull(repeats.get(tier))).increment();
    }

    long firsts() {
        return firsts.sum();
    }

    long repeats(Tier tier) {
        return requireNonNull(repeats.get(tier)).sum();
    }

    double percent(Tier... tiers) {
        return 100.0
                * Arrays.stream(tiers).mapToLong(this::repeats).sum()
                / Arrays.stream(Tier.values()).mapToLong(this::repeats).sum();
    }
}
