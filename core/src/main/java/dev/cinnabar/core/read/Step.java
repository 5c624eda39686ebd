package dev.cinnabar.core.read;

import dev.cinnabar.core.log.Op;
import java.util.List;

/**
 * What a watcher gets in one line: a transaction, or the net change of several that a delayed ring passed at once.
 *
 * @param after the index before it
 * @param events at most one for each key
 */
public record Step(long after, long index, List<Event> events) {
    /** {@code index} is that of the op's own transaction, and so the version that a put makes. */
    public record Event(Op op, long index) {}

    /** A single transaction. */
    public static Step of(long index, List<Op> ops) {
        return new Step(
                index - 1, index, ops.stream().map(op -> new Event(op, index)).toList());
    }
}
