package dev.cinnabar.store.memory;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.read.HitSink;
import dev.cinnabar.core.read.KeySlices;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.store.counts.ReadTally;
import dev.cinnabar.store.state.Change;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.StampedLock;
import org.jspecify.annotations.Nullable;

/**
 * A part of the database, in memory, that is exact at the node's index. A key is known to be present
 * or absent if the ring has a record of it, known to be absent if the filter excludes it, and
 * otherwise unknown.
 *
 * <p>Readers take no lock. They note {@code shape}'s stamp, read, and check it afterwards; whatever
 * could make their answer wrong (a commit, a recycled segment) holds it exclusively. Adding a record
 * cannot, so it holds only {@code writer}, which every change takes first.
 */
public final class MemoryTier {
    /** Hears that the value of a key at a version was read. It must not block. */
    @FunctionalInterface
    public interface UseSink {
        void used(Key key, long version);
    }

    public static final long BYTES_DEFAULT = 256_000_000;
    /** Room for a table and a few of the smallest segments. */
    public static final long BYTES_MIN = 64_000;

    private static final int STRIPES = 1 << 14;
    private static final int SLOTS_PER_PASS = 4096;
    private static final int SAMPLE_KEYS = 3;
    private static final long YIELD_NANOS = 200_000;

    private final StampedLock shape = new StampedLock();
    private final ReentrantLock writer = new ReentrantLock();
    private final ReadTally tally = ReadTally.ofHeap();
    private final Ring ring;
    private final int filterBytesMax;
    /** For each stripe of keys, the serial of the last view that changed one of them. */
    private final long[] changedAt = new long[STRIPES];

    private long index = Reads.NOT_IN_MEMORY;
    /** Holds every live key. Null until the directory has been scanned. */
    private volatile @Nullable KeyFilter filter;
    /** Gets every new key while a scan gives it the old ones. */
    private @Nullable KeyFilter nextFilter;

    private volatile UseSink uses = (key, version) -> {};

    /** An eighth of {@code bytes} is set aside for the filter. */
    public MemoryTier(long bytes) {
        filterBytesMax = (int) Math.min(1 << 30, bytes / 8);
        ring = new Ring(bytes - filterBytesMax, tally);
    }

    /**
     * See {@link Reads#readFromMemory}. If {@code perKey}, a read that succeeds is also counted for each of its keys,
     * once however often it starts again.
     */
    public long read(KeySlices keys, HitSink sink, ReadCounter counter, boolean perKey) {
        long stamp = shape.tryOptimisticRead();
        long at = index;
        int hits = stamp == 0 ? 0 : readAll(keys, sink);
        if (!confirm(keys, perKey ? hits : 0, stamp)) {
            // Waiting is short, since the lock is never held across I/O, and no stream of writes can starve it.
            sink.restart();
            stamp = shape.readLock();
            try {
                at = index;
                hits = readAll(keys, sink);
                if (perKey) confirm(keys, hits, stamp);
            } finally {
                shape.unlockRead(stamp);
            }
        }
        if (hits < 0 || at == Reads.NOT_IN_MEMORY) return Reads.NOT_IN_MEMORY;
        counter.add(Tier.L1, hits);
        counter.addAbsent(keys.count() - hits);
        if (perKey) tally.addAbsent(keys.count() - hits);
        return at;
    }

    /** Whether the stamp is still good, and if so, counts the hits that {@link #readAll} noted. */
    private boolean confirm(KeySlices keys, int hits, long stamp) {
        return hits > 0 ? ring.counts.add(keys.notes(), hits, shape, stamp) : shape.validate(stamp);
    }

    /** Returns how many keys are present, or -1 if one is unknown. */
    private int readAll(KeySlices keys, HitSink sink) {
        int hits = 0;
        for (int from = 0; from < keys.count(); from += Long.SIZE) {
            int count = Math.min(Long.SIZE, keys.count() - from);
            long chosen = count == 1 ? 1 : worthLookingUp(keys, from, count);
            if (count > 1) ring.prefetch(keys, from, chosen, keys.scratch());
            else keys.scratch()[0] = 0;
            hits = readChosen(keys, from, chosen, sink, hits);
            if (hits < 0) return -1;
        }
        return hits;
    }

    /** A bit for each key. The filter is much smaller than the table, so it goes first if a sample has an absent key. */
    private long worthLookingUp(KeySlices keys, int from, int count) {
        KeyFilter live = filter;
        int sample = Math.min(count, SAMPLE_KEYS);
        if (live != null && Long.bitCount(live.mayContain(keys, from, sample)) < sample)
            return live.mayContain(keys, from, count);
        return -1L >>> (Long.SIZE - count);
    }

    /** Notes the slot of each hit, after those so far. Returns how many there are then, or -1. */
    private int readChosen(KeySlices keys, int from, long chosen, HitSink sink, int hitsSoFar) {
        KeyFilter live = filter;
        int hits = hitsSoFar;
        for (long left = chosen; left != 0; left &= left - 1) {
            int i = from + Long.numberOfTrailingZeros(left);
            long hash = keys.hash(i);
            long slot = keys.scratch()[i - from];
            boolean guessedAndNoted = (slot & Slots.READ) == Slots.READ
                    && ring.leadsTo(slot, Slots.tag(hash), keys.source(), keys.offset(i), keys.length(i));
            if (!guessedAndNoted) slot = touch(hash, keys.source(), keys.offset(i), keys.length(i));
            if (slot == 0) {
                if (live == null || live.mayContain(hash)) return -1;
                continue;
            }
            ByteBuffer segment = ring.segment(slot);
            int at = ring.offset(slot);
            long version = Records.version(segment, at);
            if (version == Records.ABSENT) continue;
            int value = at + Records.HEADER_BYTES + keys.length(i);
            int length = Records.valueLength(segment, at);
            if (length < 0 || length > segment.capacity() - value) return -1;
            if (!sink.hit(i, version, Records.flags(segment, at), segment, value, length)) return -1;
            keys.notes()[hits++] = slot;
        }
        return hits;
    }

    /** Finds the key's slot, or returns 0, and notes the read. */
    private long touch(long hash, byte[] source, int offset, int length) {
        int bucket = ring.slots.bucket(hash);
        long tag = Slots.tag(hash);
        for (int left = ring.slots.matches(bucket, tag); left != 0; left &= left - 1) {
            int position = bucket + Integer.numberOfTrailingZeros(left);
            long slot = ring.slots.get(position);
            if (!ring.leadsTo(slot, tag, source, offset, length)) continue;
            if ((slot & Slots.READ) != Slots.READ) ring.slots.replace(position, slot, slot | Slots.READ);
            return slot;
        }
        return 0;
    }

    /** What is known of a key as of the view with this serial, or null. */
    public @Nullable Held get(Key key, long serial) {
        long stamp = shape.readLock();
        try {
            if (changedAt[stripe(key)] > serial) return null;
            long slot = touch(key.hash(), key.bytes(), 0, key.length());
            if (slot == 0) return mayExist(key) ? null : Held.ABSENT;
            ByteBuffer segment = ring.segment(slot);
            int at = ring.offset(slot);
            byte[] value = new byte[Records.valueLength(segment, at)];
            segment.get(at + Records.HEADER_BYTES + key.length(), value);
            return new Held(Records.version(segment, at), Records.flags(segment, at), value);
        } finally {
            shape.unlockRead(stamp);
        }
    }

    /** False if the key is certainly absent. No commit may be under way. */
    public boolean mayExist(Key key) {
        KeyFilter live = filter;
        return live == null || live.mayContain(key.hash());
    }

    /** Remembers what the view with this serial says of a key, unless a write may have changed it since. */
    public void fill(Key key, Held held, long serial) {
        int size = Records.size(key.length(), held.value().length);
        if (size > ring.recordBytesMax()) return;
        writer.lock();
        try {
            if (changedAt[stripe(key)] > serial || ring.find(key) != Ring.NOWHERE) return;
            while (!ring.makeRoom(size)) exclusively(() -> ring.recycle(this::reportIfUsed));
            ring.append(key, held.version(), held.flags(), held.value(), 0);
        } finally {
            writer.unlock();
        }
    }

    /**
     * Moves to a new index. {@code publish} makes the matching view current, and runs while readers
     * are held off, so that none sees the new index in one place and then the old one in the other.
     */
    public void commit(List<Change> changes, long newIndex, long serial, Runnable publish) {
        exclusively(() -> {
            for (Change change : changes) {
                changedAt[stripe(change.key())] = serial;
                if (change.before() == null && change.after() != null)
                    addToFilters(change.key().hash());
                replace(change);
            }
            index = newIndex;
            publish.run();
        });
    }

    /** Like {@link #commit}, for a whole new state. */
    public void reset(long newIndex, long serial, Runnable publish) {
        exclusively(() -> {
            if (index != Reads.NOT_IN_MEMORY) ring.clear();
            Arrays.fill(changedAt, serial);
            filter = null;
            nextFilter = null;
            index = newIndex;
            publish.run();
        });
    }

    /** Forgets one value, as when the cache on disk has let it go. */
    public void forget(Key key, long version) {
        writer.lock();
        try {
            int position = ring.find(key);
            if (position == Ring.NOWHERE) return;
            long slot = ring.slots.get(position);
            if (Records.version(ring.segment(slot), ring.offset(slot)) == version) ring.slots.set(position, 0);
        } finally {
            writer.unlock();
        }
    }

    /** Where the counts of keys go when they leave the ring. */
    public ReadTally tally() {
        return tally;
    }

    /**
     * Moves every count so far to the {@link #tally}, and returns how many records had one. Readers go on, and a write
     * waits for one segment at most. {@code between} runs after each segment, with no lock held.
     */
    public long collectReads(Runnable between) {
        long keys = 0;
        for (int segment = 0; segment < ring.segmentCount(); segment++) {
            writer.lock();
            try {
                if (segment == 0) ring.counts.settle();
                keys += ring.collectReads(segment);
            } finally {
                writer.unlock();
            }
            between.run();
            // The lock is not fair, and this thread would have it again before a waiting one woke.
            if (writer.hasQueuedThreads()) LockSupport.parkNanos(YIELD_NANOS);
        }
        return keys;
    }

    /** Sets where reads are reported: by {@link #reportUses}, or when a record leaves the ring. */
    public void onUse(UseSink sink) {
        uses = sink;
    }

    /**
     * Reports the values read since they were last reported, in one part of the table.
     *
     * @return where to go on from, or 0 once the whole table has been seen
     */
    public int reportUses(int from) {
        int until = Math.min(ring.slots.count(), from + SLOTS_PER_PASS);
        writer.lock();
        try {
            for (int position = from; position < until; position++) {
                long slot = ring.slots.get(position);
                if (reportIfUsed(slot)) ring.slots.replace(position, slot, slot & ~Slots.USED);
            }
        } finally {
            writer.unlock();
        }
        return until == ring.slots.count() ? 0 : until;
    }

    /** Whether this value has been read since it was last reported. Asking counts as the report. */
    public boolean takeUse(Key key, long version) {
        writer.lock();
        try {
            int position = ring.find(key);
            long slot = position == Ring.NOWHERE ? 0 : ring.slots.get(position);
            if ((slot & Slots.USED) == 0 || Records.version(ring.segment(slot), ring.offset(slot)) != version)
                return false;
            ring.slots.set(position, slot & ~Slots.USED);
            return true;
        } finally {
            writer.unlock();
        }
    }

    /**
     * Starts a new filter if the present one is missing or overfull and a useful one fits. The caller
     * then gives it every key of a view taken after this call, and calls {@link #finishFilter}.
     */
    public @Nullable KeyFilter startFilterIfNeeded(long keys) {
        writer.lock();
        try {
            int bytes = KeyFilter.bytesToRebuild(filter, keys, filterBytesMax);
            if (bytes == 0) return null;
            nextFilter = new KeyFilter(bytes);
            return nextFilter;
        } finally {
            writer.unlock();
        }
    }

    public void addToFilter(KeyFilter building, List<Key> keys) {
        writer.lock();
        try {
            for (Key key : keys) building.add(key.hash());
        } finally {
            writer.unlock();
        }
    }

    /** Does nothing if the state was replaced meanwhile. */
    public void finishFilter(KeyFilter building) {
        exclusively(() -> {
            if (nextFilter != building) return;
            filter = building;
            nextFilter = null;
        });
    }

    public long bytes() {
        KeyFilter live = filter;
        return ring.bytes() + (live == null ? 0 : live.bytes());
    }

    public long evictions() {
        return ring.evictions();
    }

    private void addToFilters(long hash) {
        KeyFilter live = filter;
        if (live != null) live.add(hash);
        if (nextFilter != null) nextFilter.add(hash);
    }

    /** A key that was worth a record keeps one, so that a write never makes a hot key miss. */
    private void replace(Change change) {
        int position = ring.find(change.key());
        if (position == Ring.NOWHERE) return;
        long slot = ring.slots.get(position);
        boolean wasAbsent = Records.version(ring.segment(slot), ring.offset(slot)) == Records.ABSENT;
        ring.slots.set(position, 0);
        Entry entry = change.after();
        byte[] value = entry == null ? Held.ABSENT.value() : change.body();
        if (value == null || wasAbsent || (entry != null && entry.isChunked())) return;
        int size = Records.size(change.key().length(), value.length);
        if (size > ring.recordBytesMax()) return;
        while (!ring.makeRoom(size)) ring.recycle(this::reportIfUsed);
        if (entry == null) ring.append(change.key(), Records.ABSENT, 0, value, 0);
        else ring.append(change.key(), entry.version(), entry.flags(), value, slot & Slots.READ);
    }

    private boolean reportIfUsed(long slot) {
        if ((slot & Slots.USED) == 0) return false;
        long version = Records.version(ring.segment(slot), ring.offset(slot));
        if (version != Records.ABSENT) uses.used(Records.key(ring.segment(slot), ring.offset(slot)), version);
        return true;
    }

    private void exclusively(Runnable change) {
        writer.lock();
        long stamp = shape.writeLock();
        try {
            change.run();
        } finally {
            shape.unlockWrite(stamp);
            writer.unlock();
        }
    }

    private static int stripe(Key key) {
        return (int) key.hash() & (STRIPES - 1);
    }
}
