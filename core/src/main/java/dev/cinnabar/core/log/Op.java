package dev.cinnabar.core.log;

import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.chunk.ChunkList;
import org.jspecify.annotations.Nullable;

/** One change to one key, as the log records it. */
public sealed interface Op {
    Key key();

    /**
     * Gives a key a value.
     *
     * @param digest of the whole plain value
     * @param body the value; null if it is chunked, or where the log leaves it out
     * @param chunks stands for the value in the log if that is longer than {@link Limits#INLINE_BYTES_MAX}
     */
    record Put(
            Key key,
            int flags,
            long deadlineMillis,
            int length,
            Digest digest,
            byte @Nullable [] body,
            @Nullable ChunkList chunks)
            implements Op {
        public Put(Key key, int flags, long deadlineMillis, int length, Digest digest, byte @Nullable [] body) {
            this(key, flags, deadlineMillis, length, digest, body, null);
        }

        public static Put of(Key key, ChunkList chunks, int flags, long deadlineMillis) {
            return new Put(key, flags, deadlineMillis, chunks.length(), chunks.digest(), null, chunks);
        }

        public static Put of(Key key, byte[] value, int flags, long deadlineMillis) {
            return new Put(key, flags, deadlineMillis, value.length, Digest.of(value), value);
        }

        public Put until(long deadlineMillis) {
            return new Put(key, flags, deadlineMillis, length, digest, body, chunks);
        }

        /** The directory entry that this put makes at {@code index}. */
        public Entry entryAt(long index) {
            if (chunks == null) return new Entry(index, length, flags, deadlineMillis, digest.fingerprint());
            byte[] list = chunks.encode();
            return new Entry(
                    index,
                    length,
                    flags,
                    deadlineMillis,
                    digest.fingerprint(),
                    list.length,
                    Digest.of(list).fingerprint());
        }
    }

    record Delete(Key key) implements Op {}
}
