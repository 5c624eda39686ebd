package dev.cinnabar.store.memory;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * The hash table that leads from a key to its record. It is lossy, as a cache may be: a full bucket
 * forgets a record, so a lookup never reads more than one cache line and a removal leaves no trace.
 *
 * <pre>
 * 63          43  42        41     40              0
 * +-------------+--------+-------+-----------------+
 * | hash tag    | marked | used  | record address  |     all zero: empty
 * +-------------+--------+-------+-----------------+
 * </pre>
 *
 * <p>A read sets both bits. {@code marked} spares the record once when its segment is recycled;
 * {@code used} stays until the use has been reported. They live here and not in the record because a
 * reader holds no lock, and can safely write only with a compare-and-set.
 */
final class Slots {
    static final int PER_BUCKET = 8;
    static final long MARKED = 1L << 42;
    static final long USED = 1L << 41;
    static final long READ = MARKED | USED;

    private static final long ADDRESS = USED - 1;
    private static final int TAG_SHIFT = 43;
    private static final long TAG = -1L << TAG_SHIFT;
    private static final int BUCKET_BYTES = PER_BUCKET * Long.BYTES;
    private static final VarHandle SLOT = MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());

    private final ByteBuffer slots;
    private final long buckets;

    Slots(int bytes) {
        buckets = Math.max(1, bytes / BUCKET_BYTES);
        slots = OffHeap.allocate((int) buckets * BUCKET_BYTES);
    }

    int count() {
        return (int) buckets * PER_BUCKET;
    }

    /** The first of the positions where a key with this hash may be. */
    int bucket(long hash) {
        return (int) (((hash & 0xffff_ffffL) * buckets) >>> 32) * PER_BUCKET;
    }

    long get(int position) {
        long slot = slots.getLong(position * Long.BYTES);
        VarHandle.acquireFence();
        return slot;
    }

    /** A bit for each slot of the bucket that has this tag. It has no branch to mispredict. */
    int matches(int bucket, long tag) {
        int matches = 0;
        for (int i = 0; i < PER_BUCKET; i++) {
            // Zero exactly when the tags are equal, and only then does subtracting 1 set the sign.
            long difference = (slots.getLong((bucket + i) * Long.BYTES) ^ tag) >>> TAG_SHIFT;
            matches |= (int) ((difference - 1) >>> 63) << i;
        }
        return matches;
    }

    /** A quick guess at the slot with this hash's tag, or 0. It stops at an empty slot, and so may overlook one. */
    long first(long hash) {
        int bucket = bucket(hash);
        for (int position = bucket; position < bucket + PER_BUCKET; position++) {
            long slot = get(position);
            if (slot == 0 || hasTag(slot, tag(hash))) return slot;
        }
        return 0;
    }

    /** Loads the bucket's cache line. */
    long prefetch(int bucket) {
        return slots.getLong(bucket * Long.BYTES);
    }

    void set(int position, long slot) {
        SLOT.setRelease(slots, position * Long.BYTES, slot);
    }

    /** Changes nothing if the slot has changed meanwhile. */
    void replace(int position, long expected, long slot) {
        boolean unused = SLOT.compareAndSet(slots, position * Long.BYTES, expected, slot);
    }

    static long of(long hash, long address) {
        return tag(hash) | address;
    }

    /** Never zero, so that a slot in use is never empty. */
    static long tag(long hash) {
        return (hash & TAG) | Long.MIN_VALUE;
    }

    static boolean hasTag(long slot, long tag) {
        return (slot & TAG) == tag;
    }

    static long address(long slot) {
        return slot & ADDRESS;
    }

    static long withAddress(long slot, long address) {
        return (slot & ~ADDRESS) | address;
    }
}
