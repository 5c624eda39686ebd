package dev.cinnabar.core.log;

import dev.cinnabar.core.Digest;
import java.util.List;

/**
 * Ops applied together, at most one for each key.
 *
 * @param producer who wrote it; empty without access control
 * @param logHash covers this transaction, apart from its bodies, and all before it
 */
public record Transaction(long index, long timeMillis, String producer, List<Op> ops, Digest logHash) {
    /** The transaction that comes after the one whose log hash is {@code previous}. */
    public static Transaction chained(Digest previous, long index, long timeMillis, String producer, List<Op> ops) {
        Digest logHash = LogRecord.hash(previous, index, timeMillis, producer, ops);
        return new Transaction(index, timeMillis, producer, List.copyOf(ops), logHash);
    }

    /** Whether this continues the history whose log hash is {@code previous}. */
    public boolean follows(Digest previous) {
        return logHash.equals(LogRecord.hash(previous, index, timeMillis, producer, ops));
    }
}
