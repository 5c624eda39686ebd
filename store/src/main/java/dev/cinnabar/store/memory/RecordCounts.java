package dev.cinnabar.store.memory;

import dev.cinnabar.store.counts.ReadTally;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.StampedLock;

/**
 * Counts reads in the records that were read. Such a record is in the processor's cache, so a count costs one atomic
 * add and no lookup.
 *
 * <p>Two things stand in the way, and <em>lanes</em> answer both. A reader holds one while it counts, and there are
 * more than there are cores, so it rarely finds one taken and then tries the next.
 *
 * <ul>
 *   <li>A record may be moved or overwritten under a reader. So a reader checks its stamp once it has a lane, and
 *       whoever moves records first spoils all stamps and then passes through every lane.
 *   <li>Cores would fight over the cache line of a very hot key. So each lane has a small table in which it gathers
 *       the reads of records that have proved hot.
 * </ul>
 *
 * <pre>
 * an entry of that table:   63      41 40             0
 *                           | reads   | record address |     all zero: empty
 * </pre>
 */
final class RecordCounts {
    private static final int HOT_BITS = 9;
    private static final int READS_SHIFT = 41;
    private static final long ONE_READ = 1L << READS_SHIFT;
    /** Each so many reads of a record, one takes it into a lane's table. Two that collide then trade places rarely. */
    private static final int HOT_READS = 256;
    /** A record's count is moved out at this, long before its 32 bits run over. */
    private static final int RECORD_READS_MAX = 1 << 30;
    /** Keeps two lanes' flags out of one pair of cache lines. */
    private static final int FLAG_SPACING = 32;

    private final Ring ring;
    private final ReadTally tally;
    private final long[][] hot;
    private final AtomicIntegerArray taken;
    /** For each segment, whether a record in it may have reads. */
    private final AtomicIntegerArray touched;

    RecordCounts(Ring ring, int segments, ReadTally tally) {
        this.ring = ring;
        this.tally = tally;
        int lanes = 4 * Integer.highestOneBit(Math.min(64, Runtime.getRuntime().availableProcessors()));
        hot = new long[lanes][1 << HOT_BITS];
        taken = new AtomicIntegerArray(lanes * FLAG_SPACING);
        touched = new AtomicIntegerArray(segments);
    }

    /** Counts a read of each of these slots' records; or none, and returns false, if the stamp is no longer good. */
    boolean add(long[] slots, int count, StampedLock shape, long stamp) {
        int lane = enterAny();
        try {
            if (!shape.validate(stamp)) return false;
            long[] table = hot[lane];
            for (int i = 0; i < count; i++) add(table, Slots.address(slots[i]));
            return true;
        } finally {
            leave(lane);
        }
    }

    /**
     * Waits for those who are counting, and moves what the lanes have gathered into the records. If the caller holds
     * the shape exclusively, records may then be moved.
     */
    void settle() {
        for (int lane = 0; lane < hot.length; lane++) {
            while (!enter(lane)) LockSupport.parkNanos(1000);
            try {
                for (int place = 0; place < hot[lane].length; place++) vacate(hot[lane], place);
            } finally {
                leave(lane);
            }
        }
    }

    /** Whether a record in the segment may have been read since this was last asked. */
    boolean takeTouched(int segment) {
        return touched.getAndSet(segment, 0) != 0;
    }

    /** Moves a record's reads to the tally. False if it had none. */
    boolean collect(ByteBuffer segment, int at) {
        int reads = Records.takeReads(segment, at);
        if (reads == 0) return false;
        tally.add(Records.key(segment, at), Integer.toUnsignedLong(reads), Records.valueLength(segment, at));
        return true;
    }

    private void add(long[] table, long address) {
        int place = (int) ((address * 0x9e3779b97f4a7c15L) >>> (Long.SIZE - HOT_BITS));
        long entry = table[place];
        if (Slots.address(entry) == address && entry >= 0) {
            table[place] = entry + ONE_READ;
        } else if (addToRecord(address, 1) % HOT_READS == 0 || entry < 0) {
            // A negative entry has counted into its last bit, and must make way too.
            vacate(table, place);
            table[place] = address;
        }
    }

    private void vacate(long[] table, int place) {
        long entry = table[place];
        if (entry == 0) return;
        table[place] = 0;
        int reads = (int) (entry >>> READS_SHIFT);
        if (reads > 0) addToRecord(Slots.address(entry), reads);
    }

    /** Returns the record's new count. */
    private int addToRecord(long address, int reads) {
        ByteBuffer segment = ring.segment(address);
        int before = Records.addReads(segment, ring.offset(address), reads);
        if (before == 0 && touched.get(ring.segmentNumber(address)) == 0) touched.set(ring.segmentNumber(address), 1);
        if (before >= RECORD_READS_MAX) collect(segment, ring.offset(address));
        return before + reads;
    }

    @SuppressWarnings("ThreadPriorityCheck") // Only holders that lost their cores can have taken every lane.
    private int enterAny() {
        int first = (int) Thread.currentThread().getId();
        for (int tries = 0; ; tries++) {
            int lane = (first + tries) & (hot.length - 1);
            if (enter(lane)) return lane;
            if (tries >= hot.length) Thread.yield();
        }
    }

    private boolean enter(int lane) {
        return taken.compareAndSet(lane * FLAG_SPACING, 0, 1);
    }

    private void leave(int lane) {
        taken.setRelease(lane * FLAG_SPACING, 0);
    }
}
