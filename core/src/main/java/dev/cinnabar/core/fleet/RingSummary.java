package dev.cinnabar.core.fleet;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.TreeMap;

/**
 * The nodes of a survey that run at one delay.
 *
 * @param remarked those of them that have something to tell an operator
 */
public record RingSummary(long delayMillis, long nodes, long indexMin, long indexMax, List<Sighting> remarked) {
    /** By rising delay. Silent nodes are left out, since their ring is not known. */
    public static List<RingSummary> of(Findings findings) {
        var rings = new TreeMap<Long, List<Sighting>>();
        for (Sighting node : findings.named()) {
            Sighting.Vitals vitals = node.vitals();
            if (vitals != null)
                rings.computeIfAbsent(vitals.ring().delayMillis(), first -> new ArrayList<>())
                        .add(node);
        }
        return rings.entrySet().stream()
                .map(ring -> of(ring.getKey(), ring.getValue()))
                .toList();
    }

    private static RingSummary of(long delayMillis, List<Sighting> nodes) {
        LongSummaryStatistics indexes = nodes.stream()
                .mapToLong(node -> requireNonNull(node.vitals()).index())
                .summaryStatistics();
        return new RingSummary(
                delayMillis,
                nodes.size(),
                indexes.getMin(),
                indexes.getMax(),
                nodes.stream().filter(node -> !node.remark().isEmpty()).toList());
    }
}
