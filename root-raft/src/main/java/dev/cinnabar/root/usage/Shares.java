package dev.cinnabar.root.usage;

import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.admin.Tally;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The counts of prefixes, added up by owner. A share is absent while one of its prefixes has no whole count.
 *
 * @param byOwner by the producer's name, or {@link #TOTAL} or {@link #UNOWNED}
 */
record Shares(Map<String, Tally> byOwner) {
    /** No producer can have these names. */
    static final String TOTAL = "(total)";

    static final String UNOWNED = "(unowned)";

    private static final byte[] EVERY_KEY = {};

    /** The prefixes whose counts it takes. */
    static Prefixes needed(List<Producer> producers) {
        var needed = new ArrayList<>(List.of(EVERY_KEY));
        for (Producer producer : producers) needed.addAll(producer.prefixes().outermost());
        return new Prefixes(needed);
    }

    static Prefixes owned(List<Producer> producers) {
        return new Prefixes(producers.stream()
                .flatMap(producer -> producer.prefixes().all().stream())
                .toList());
    }

    static Shares of(List<Producer> producers, Map<byte[], Tally> counts) {
        var byOwner = new HashMap<String, Tally>();
        for (Producer producer : producers) {
            sum(producer.prefixes(), counts).ifPresent(tally -> byOwner.put(producer.name(), tally));
        }
        Tally total = counts.get(EVERY_KEY);
        if (total != null) {
            byOwner.put(TOTAL, total);
            sum(owned(producers), counts).ifPresent(owned -> byOwner.put(UNOWNED, total.minus(owned)));
        }
        return new Shares(byOwner);
    }

    private static Optional<Tally> sum(Prefixes prefixes, Map<byte[], Tally> counts) {
        Tally sum = Tally.ZERO;
        for (byte[] prefix : prefixes.outermost()) {
            Tally count = counts.get(prefix);
            if (count == null) return Optional.empty();
            sum = sum.plus(count);
        }
        return Optional.of(sum);
    }
}
