package dev.cinnabar.core.fleet;

import java.util.List;
import java.util.Map;

/**
 * The result of a survey. Every node is counted, and only some are named.
 *
 * @param index the one that was asked about
 */
public record Findings(long index, Map<Verdict, Long> counts, List<Sighting> named) {
    /** Bounds what any node holds, and any link carries, for one survey. Nodes in trouble give way last. */
    public static final int NAMED_MAX = 10_000;

    public static final Findings NONE = new Findings(0, Map.of(), List.of());

    public static Findings of(Sighting node, boolean named) {
        return new Findings(0, Map.of(node.verdict(), 1L), named ? List.of(node) : List.of());
    }

    public long count(Verdict verdict) {
        return counts.getOrDefault(verdict, 0L);
    }

    public long total() {
        return counts.values().stream().mapToLong(Long::longValue).sum();
    }

    /** Whether every node is fine, or delayed on purpose. */
    public boolean allWell() {
        return counts.entrySet().stream().noneMatch(count -> count.getKey().isTrouble() && count.getValue() > 0);
    }
}
