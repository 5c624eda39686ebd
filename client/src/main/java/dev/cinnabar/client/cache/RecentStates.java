package dev.cinnabar.client.cache;

import dev.cinnabar.client.Position;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Optional;

/** A cache's last few states, each with the span of indexes for which it is known to be exact. Not thread-safe. */
final class RecentStates<V> {
    private record Span<V>(Snapshot<V> first, long lastIndex) {}

    private final int statesMax;
    private final ArrayDeque<Span<V>> spans = new ArrayDeque<>();

    RecentStates(int statesMax, Snapshot<V> first) {
        this.statesMax = statesMax;
        spans.add(new Span<>(first, first.position().index()));
    }

    void add(Update<V> update) {
        Position position = update.snapshot().position();
        if (!update.isNetDifference()) {
            // Nothing was skipped, so the previous state lasted until this one.
            boolean same = update.changes().isEmpty();
            spans.add(new Span<>(spans.removeLast().first(), position.index() - (same ? 0 : 1)));
            if (same) return;
        }
        spans.add(new Span<>(update.snapshot(), position.index()));
        if (spans.size() > statesMax) spans.removeFirst();
    }

    Optional<Snapshot<V>> at(Position position) {
        return spans.stream()
                .filter(span -> position.includes(span.first().position()) && position.index() <= span.lastIndex())
                .findFirst()
                .map(span -> span.first().after(List.of(), position));
    }
}
