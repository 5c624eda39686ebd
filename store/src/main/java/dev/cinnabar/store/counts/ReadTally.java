package dev.cinnabar.store.counts;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.counts.CountRow;
import java.nio.ByteBuffer;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/**
 * What a node has counted and not yet spooled, apart from the counts that still lie beside their records in the memory
 * tier. Any thread may add to it, and none waits: once it is full, it notes that it has overflowed.
 */
public final class ReadTally {
    /** What an ended watch takes on the heap, besides its prefix. */
    private static final int WATCH_BYTES = 128;
    /** So few counts are moved in a moment. */
    private static final int MOVED_KEYS_MAX = 4096;

    /** What the tally held. Close it once its rows have been read. */
    public final class Taken implements AutoCloseable {
        private final KeyCounts counts;
        private final IntFunction<CountRow> keyRow;
        private final List<CountRow> others;
        private final boolean overflowed;

        private Taken(KeyCounts counts, IntFunction<CountRow> keyRow, List<CountRow> others, boolean overflowed) {
            this.counts = counts;
            this.keyRow = keyRow;
            this.others = others;
            this.overflowed = overflowed;
        }

        /** Whether some reads are not among its rows. */
        public boolean overflowed() {
            return overflowed;
        }

        /** Its rows and these spans, in order. A key's row is made each time that it is asked for. */
        public List<CountRow> rowsWith(List<CountRow.Span> spans) {
            List<CountRow> last = Stream.concat(others.stream(), spans.stream())
                    .sorted(CountRow.ORDER)
                    .toList();
            int keyRows = counts.count();
            return new AbstractList<>() {
                @Override
                public CountRow get(int index) {
                    return index < keyRows ? keyRow.apply(index) : last.get(index - keyRows);
                }

                @Override
                public int size() {
                    return keyRows + last.size();
                }
            };
        }

        @Override
        public void close() {
            counts.clear();
            reuse(counts);
        }
    }

    private final long bytesMax;
    private final LongAdder absent = new LongAdder();
    /** How many watches each prefix has. The gateway bounds them. */
    private final Map<ByteBuffer, Integer> watches = new HashMap<>();

    private KeyCounts keys = new KeyCounts();
    private Set<ByteBuffer> endedWatches = new HashSet<>();
    private long bytes;
    private long absentTaken;
    private boolean overflowed;
    private Runnable onFilling = () -> {};

    public ReadTally(long bytesMax) {
        this.bytesMax = bytesMax;
    }

    public static ReadTally ofHeap() {
        return new ReadTally(
                Math.max(8 << 20, Math.min(64 << 20, Runtime.getRuntime().maxMemory() / 16)));
    }

    /** {@code wake} runs when {@link #isFilling} becomes true. It must not block. */
    public synchronized void onFilling(Runnable wake) {
        onFilling = wake;
    }

    /** Whether it should be emptied now, so that what comes meanwhile still has room. */
    public synchronized boolean isFilling() {
        return bytes >= bytesMax / 4;
    }

    public synchronized void add(Key key, long reads, int size) {
        if (!keys.addIfKnown(key, reads, size) && makeRoom(KeyCounts.ENTRY_BYTES + key.length()))
            keys.addNew(key, reads, size);
    }

    /** Takes no lock. */
    public void addAbsent(int reads) {
        if (reads > 0) absent.add(reads);
    }

    public synchronized void watchBegan(byte[] prefix) {
        watches.merge(ByteBuffer.wrap(prefix), 1, Integer::sum);
    }

    public synchronized void watchEnded(byte[] prefix) {
        var ended = ByteBuffer.wrap(prefix);
        watches.computeIfPresent(ended, (same, count) -> count == 1 ? null : count - 1);
        if (!endedWatches.contains(ended) && makeRoom(WATCH_BYTES + prefix.length)) endedWatches.add(ended);
    }

    /** Empties it. The rows are sorted and made without the lock, and {@code pause} runs often meanwhile. */
    public Taken take(String site, int day, long nowMillis, Runnable pause) {
        KeyCounts counts;
        Set<ByteBuffer> prefixes;
        long absentReads;
        boolean incomplete;
        synchronized (this) {
            counts = keys;
            prefixes = endedWatches;
            prefixes.addAll(watches.keySet());
            absentReads = absent.sum() - absentTaken;
            incomplete = overflowed;
            keys = new KeyCounts();
            endedWatches = new HashSet<>();
            absentTaken += absentReads;
            overflowed = false;
            bytes = 0;
        }
        var others = new ArrayList<CountRow>();
        if (absentReads > 0) others.add(new CountRow.AbsentReads(site, day, absentReads));
        prefixes.forEach(prefix -> others.add(new CountRow.Watched(site, bytesOf(prefix), nowMillis)));
        counts.sort(pause);
        IntFunction<CountRow> keyRow = rank -> {
            pause.run();
            return counts.row(rank, site, day);
        };
        return new Taken(counts, keyRow, others, incomplete);
    }

    /** Goes on in the arrays of the last round, unless much has been counted since it was taken. */
    private synchronized void reuse(KeyCounts emptied) {
        if (keys.count() > MOVED_KEYS_MAX) return;
        keys.sort(() -> {});
        for (int rank = 0; rank < keys.count(); rank++) {
            CountRow.KeyReads row = keys.row(rank, "", 0);
            emptied.addNew(row.key(), row.reads(), row.size());
        }
        keys = emptied;
    }

    private static byte[] bytesOf(ByteBuffer prefix) {
        byte[] bytes = new byte[prefix.remaining()];
        prefix.get(0, bytes);
        return bytes;
    }

    private boolean makeRoom(int entryBytes) {
        if (bytes >= bytesMax) {
            overflowed = true;
            return false;
        }
        boolean wasFilling = isFilling();
        bytes += entryBytes;
        if (!wasFilling && isFilling()) onFilling.run();
        return true;
    }
}
