package dev.cinnabar.store.memory;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.read.KeySlices;
import dev.cinnabar.store.counts.ReadTally;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Records in a ring of equal segments, found through {@link Slots}.
 *
 * <p>Records are only appended. When the ring is full its oldest segment is recycled: records that
 * were read since the last turn slide to its front, and the rest are forgotten. That is CLOCK
 * eviction with no free lists and no fragmentation, and a value read only once never outlives a turn.
 *
 * <p>One thread at a time changes a ring. Others may look meanwhile, and what they see is true
 * unless {@link #recycle} or {@link #clear} ran; even then it is within bounds.
 */
final class Ring {
    static final int NOWHERE = -1;

    private static final int SEGMENT_BYTES_MIN = 4 << 10;
    /** Readers wait while one segment is recycled, which takes about a quarter of a millisecond. */
    private static final int SEGMENT_BYTES_MAX = 1 << 20;

    private static final int RECYCLES_MAX = 8;
    /** A typical record. The processor follows a longer one by itself. */
    private static final int PREFETCH_LINES = 6;

    private static final Logger LOG = LoggerFactory.getLogger(Ring.class);

    final Slots slots;
    final RecordCounts counts;
    private final int segmentShift;
    private final @Nullable ByteBuffer[] segments;
    private final int[] filled;
    private int segmentsMax;
    private volatile int allocated;
    private int current;
    private int recycledInARow;
    private volatile long evictions;

    Ring(long bytes, ReadTally tally) {
        // A slot for every 128 bytes keeps buckets under half full at typical record sizes.
        int slotBytes = (int) Math.min(1 << 30, bytes / 16);
        slots = new Slots(slotBytes);
        long segmentBytes = Math.max(SEGMENT_BYTES_MIN, Math.min(SEGMENT_BYTES_MAX, Long.highestOneBit(bytes / 32)));
        segmentShift = Long.numberOfTrailingZeros(segmentBytes);
        segmentsMax = (int) Math.max(1, (bytes - slotBytes) / segmentBytes);
        segments = new ByteBuffer[segmentsMax];
        filled = new int[segmentsMax];
        segments[0] = OffHeap.allocate(segmentBytes());
        allocated = 1;
        counts = new RecordCounts(this, segmentsMax, tally);
    }

    /** A larger record would waste too much at the end of a segment. */
    int recordBytesMax() {
        return segmentBytes() / 2;
    }

    long bytes() {
        return (long) allocated * segmentBytes() + (long) slots.count() * Long.BYTES;
    }

    long evictions() {
        return evictions;
    }

    ByteBuffer segment(long slot) {
        return requireNonNull(segments[segmentNumber(slot)]);
    }

    int segmentNumber(long slot) {
        return (int) (Slots.address(slot) >>> segmentShift);
    }

    int segmentCount() {
        return allocated;
    }

    /** Moves a segment's counts to the tally, also those of records that have lost their slots. Returns how many had any. */
    int collectReads(int number) {
        if (!counts.takeTouched(number)) return 0;
        ByteBuffer segment = requireNonNull(segments[number]);
        int keys = 0;
        for (int at = 0; at < filled[number]; at += Records.size(segment, at)) {
            if (counts.collect(segment, at)) keys++;
        }
        return keys;
    }

    int offset(long slot) {
        return (int) slot & (segmentBytes() - 1);
    }

    /** Whether the slot leads to this key's record. */
    boolean leadsTo(long slot, long tag, byte[] source, int offset, int length) {
        return Slots.hasTag(slot, tag) && Records.hasKey(segment(slot), offset(slot), source, offset, length);
    }

    /** The position of the key's slot, or {@link #NOWHERE}. */
    int find(Key key) {
        int bucket = slots.bucket(key.hash());
        long tag = Slots.tag(key.hash());
        for (int left = slots.matches(bucket, tag); left != 0; left &= left - 1) {
            int position = bucket + Integer.numberOfTrailingZeros(left);
            if (leadsTo(slots.get(position), tag, key.bytes(), 0, key.length())) return position;
        }
        return NOWHERE;
    }

    /**
     * Loads the cache lines that reading some keys will need: those from {@code from} on that have a bit in {@code chosen}.
     * Read key by key, each miss in the processor's cache would be waited for in turn; here they overlap,
     * the more the shorter each loop is. {@code guesses} gets, for each bit, the key's likeliest slot or 0.
     */
    void prefetch(KeySlices keys, int from, long chosen, long[] guesses) {
        long loaded = 0;
        for (long left = chosen; left != 0; left &= left - 1) {
            loaded += slots.prefetch(slots.bucket(keys.hash(from + Long.numberOfTrailingZeros(left))));
        }
        long guessed = 0;
        for (long left = chosen; left != 0; left &= left - 1) {
            int bit = Long.numberOfTrailingZeros(left);
            guesses[bit] = slots.first(keys.hash(from + bit));
            if (guesses[bit] != 0) guessed |= 1L << bit;
        }
        for (long left = guessed; left != 0; left &= left - 1) {
            long slot = guesses[Long.numberOfTrailingZeros(left)];
            loaded += segment(slot).getLong(offset(slot));
        }
        int last = segmentBytes() - Long.BYTES;
        for (long left = guessed; left != 0; left &= left - 1) {
            long slot = guesses[Long.numberOfTrailingZeros(left)];
            ByteBuffer segment = segment(slot);
            for (int line = 1; line < PREFETCH_LINES; line++) {
                loaded += segment.getLong(Math.min(last, offset(slot) + line * OffHeap.CACHE_LINE_BYTES));
            }
        }
        OffHeap.keepLoads(loaded);
    }

    /** Moves on to a new segment if need be. False means that one must be recycled first. */
    boolean makeRoom(int recordBytes) {
        if (filled[current] + recordBytes <= segmentBytes()) return true;
        int next = (current + 1) % segmentsMax;
        if (next == allocated && !grow()) return false;
        if (filled[next] > 0) return false;
        current = next;
        return true;
    }

    /** Adds a record for a key that has none, after {@link #makeRoom}. {@code bits} are from {@link Slots#READ}. */
    void append(Key key, long version, int flags, byte[] value, long bits) {
        recycledInARow = 0;
        int at = filled[current];
        Records.write(requireNonNull(segments[current]), at, key, version, flags, value);
        filled[current] += Records.size(key.length(), value.length);
        slots.set(vacancy(key.hash()), Slots.of(key.hash(), address(current, at)) | bits);
    }

    /** Makes the oldest segment the current one. {@code dropped} sees each record's slot before it goes. */
    void recycle(LongConsumer dropped) {
        counts.settle();
        current = (current + 1) % segmentsMax;
        ByteBuffer segment = requireNonNull(segments[current]);
        // Even a ring full of hot records must make room after a few tries.
        int keepMax = ++recycledInARow < RECYCLES_MAX ? segmentBytes() : segmentBytes() - recordBytesMax();
        int kept = 0;
        int evicted = 0;
        for (int at = 0, size; at < filled[current]; at += size) {
            size = Records.size(segment, at);
            int position = positionOf(segment, at);
            if (position == NOWHERE) {
                counts.collect(segment, at);
                continue;
            }
            long slot = slots.get(position);
            if ((slot & Slots.MARKED) != 0 && kept + size <= keepMax) {
                segment.put(kept, segment, at, size);
                slots.set(position, Slots.withAddress(slot, address(current, kept)) & ~Slots.MARKED);
                kept += size;
            } else {
                dropped.accept(slot);
                counts.collect(segment, at);
                slots.set(position, 0);
                evicted++;
            }
        }
        filled[current] = kept;
        evictions = evictions() + evicted;
    }

    void clear() {
        counts.settle();
        for (int number = 0; number < segmentCount(); number++) collectReads(number);
        for (int position = 0; position < slots.count(); position++) slots.set(position, 0);
        Arrays.fill(filled, 0);
        current = 0;
    }

    private boolean grow() {
        int count = allocated;
        try {
            segments[count] = OffHeap.allocate(segmentBytes());
            allocated = count + 1;
            return true;
        } catch (OutOfMemoryError e) {
            segmentsMax = count;
            LOG.warn("the memory tier stops at {} bytes; lower --memory or raise -XX:MaxDirectMemorySize", bytes());
            return false;
        }
    }

    /** The slot of the record at this place in the current segment, if it is still live. */
    private int positionOf(ByteBuffer segment, int at) {
        int bucket = slots.bucket(Records.lowHash(segment, at));
        for (int position = bucket; position < bucket + Slots.PER_BUCKET; position++) {
            long slot = slots.get(position);
            if (slot != 0 && Slots.address(slot) == address(current, at)) return position;
        }
        return NOWHERE;
    }

    /** An empty slot of the bucket, or else one not read lately, or else any. */
    private int vacancy(long hash) {
        int bucket = slots.bucket(hash);
        int choice = bucket + Math.floorMod(hash, Slots.PER_BUCKET);
        for (int position = bucket; position < bucket + Slots.PER_BUCKET; position++) {
            long slot = slots.get(position);
            if (slot == 0) return position;
            if ((slot & Slots.MARKED) == 0) choice = position;
        }
        return choice;
    }

    private long address(int segment, int at) {
        return ((long) segment << segmentShift) | at;
    }

    private int segmentBytes() {
        return 1 << segmentShift;
    }
}
