package dev.cinnabar.store.counts;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.counts.CountRow;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;

/**
 * What a node has counted and not yet spooled, apart from the counts that still lie beside their records in the memory
 * tier. Any thread may add to it, and none waits: once it is full, it notes that it has overflowed.
 */
public final class ReadTally {
    /** What an entry takes on the heap, besides its key's bytes. */
    private static final int ENTRY_BYTES = 128;

    private static final class Count {
        long reads;
        int size;
    }

    /** {@code rows} are in order. {@code overflowed} means that some reads are not among them. */
    public record Taken(List<CountRow> rows, boolean overflowed) {}

    private final long bytesMax;
    private final LongAdder absent = new LongAdder();
    /** How many watches each prefix has. The gateway bounds them. */
    private final Map<ByteBuffer, Integer> watches = new HashMap<>();

    private Map<Key, Count> keys = new HashMap<>();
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
        Count count = keys.get(key);
        if (count == null) {
            if (!makeRoom(key.length())) return;
            count = new Count();
            keys.put(key, count);
        }
        count.reads += reads;
        count.size = Math.max(count.size, size);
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
        if (!endedWatches.contains(ended) && makeRoom(prefix.length)) endedWatches.add(ended);
    }

    /** Empties it. The rows are built and sorted without the lock. */
    public Taken take(String site, int day, long nowMillis) {
        Map<Key, Count> counts;
        Set<ByteBuffer> prefixes;
        long absentReads;
        boolean incomplete;
        synchronized (this) {
            counts = keys;
            prefixes = endedWatches;
            prefixes.addAll(watches.keySet());
            absentReads = absent.sum() - absentTaken;
            incomplete = overflowed;
            keys = new HashMap<>();
            endedWatches = new HashSet<>();
            absentTaken += absentReads;
            overflowed = false;
            bytes = 0;
        }
        var rows = new ArrayList<CountRow>(counts.size() + prefixes.size() + 1);
        counts.forEach((key, count) -> rows.add(new CountRow.KeyReads(site, day, key, count.reads, count.size)));
        if (absentReads > 0) rows.add(new CountRow.AbsentReads(site, day, absentReads));
        prefixes.forEach(prefix -> rows.add(new CountRow.Watched(site, bytesOf(prefix), nowMillis)));
        rows.sort(CountRow.ORDER);
        return new Taken(rows, incomplete);
    }

    private static byte[] bytesOf(ByteBuffer prefix) {
        byte[] bytes = new byte[prefix.remaining()];
        prefix.get(0, bytes);
        return bytes;
    }

    private boolean makeRoom(int keyBytes) {
        if (bytes >= bytesMax) {
            overflowed = true;
            return false;
        }
        boolean wasFilling = isFilling();
        bytes += ENTRY_BYTES + keyBytes;
        if (!wasFilling && isFilling()) onFilling.run();
        return true;
    }
}
