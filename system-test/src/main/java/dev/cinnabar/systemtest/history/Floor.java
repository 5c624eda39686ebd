package dev.cinnabar.systemtest.history;

import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** The highest index that any operation had shown by some time. It is asked about times in rising order. */
final class Floor {
    private record Shown(long index, Operation by) {
        long endMicros() {
            return by.call().endMicros();
        }
    }

    private final Queue<Shown> underWay = new PriorityQueue<>(Comparator.comparingLong(Shown::endMicros));
    private @Nullable Shown highest;

    /** It counts from the operation's end. */
    void raise(long index, Operation by) {
        underWay.add(new Shown(index, by));
    }

    long at(long micros) {
        while (!underWay.isEmpty() && underWay.element().endMicros() < micros) {
            Shown ended = underWay.remove();
            if (highest == null || ended.index() > highest.index()) highest = ended;
        }
        return highest == null ? 0 : highest.index();
    }

    /**
     * Names the operation that has set the floor, and forgets it. Either it or the one that fell below is wrong, and if it
     * is the former, all that follow would be blamed too.
     */
    String blame() {
        String words = highest == null ? "" : "index %d had been shown by %s".formatted(highest.index(), highest.by());
        highest = null;
        return words;
    }
}
