package dev.cinnabar.bridge.kt;

import org.jspecify.annotations.Nullable;

/** What a master sends. A timestamp reads as nanoseconds since 1970, and rises from record to record. */
sealed interface Frame {
    long timestamp();

    /** The master has sent all that it has. */
    record Heartbeat(long timestamp) implements Frame {}

    /** The master has withheld 256 records in a row. */
    record Skip(long timestamp) implements Frame {}

    /** A record of the log. {@code origin} is the id of the server on which it was first written. */
    record Update(long timestamp, int origin, int database, Change change) implements Frame {}

    /** A key is cut short one byte past the longest that can be held. */
    sealed interface Change {
        /** {@code stored} is null if it is far too long to be held. */
        record Put(byte[] key, byte @Nullable [] stored) implements Change {}

        record Remove(byte[] key) implements Change {}

        record Clear() implements Change {}
    }
}
