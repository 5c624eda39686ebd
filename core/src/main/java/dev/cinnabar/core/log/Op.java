package dev.cinnabar.core.log;

import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import org.jspecify.annotations.Nullable;

/** One change to one key, as the log records it. */
public sealed interface Op {
    Key key();

    /**
     * Gives a key a value.
     *
     * @param digest of the whole plain value
     * @param body the value, or null where the log leaves it out
     */
    record Put(Key key, int flags, long deadlineMillis, int length, Digest digest, byte @Nullable [] body)
            implements Op {
        public static Put of(Key key, byte[] value, int flags, long deadlineMillis) {
            return new Put(key, flags, deadlineMillis, value.length, Digest.of(value), value);
        }

        public Put until(long deadlineMillis) {
            return new Put(key, flags, deadlineMillis, length, digest, body);
        }

        /** The directory entry that this put makes at {@code index}. */
        public Entry entryAt(long index) {
            return new Entry(index, length, flags, deadlineMillis, digest.fingerprint());
        }
    }

    record Delete(Key key) implements Op {}
}
