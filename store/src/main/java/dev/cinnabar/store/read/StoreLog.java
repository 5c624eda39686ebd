package dev.cinnabar.store.read;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.read.Log;
import dev.cinnabar.core.read.Step;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.state.Ledger;
import dev.cinnabar.store.state.View;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import org.jspecify.annotations.Nullable;

/** The {@link Log} of every role: a tail in memory, and behind it the log on disk, where the role keeps one. */
final class StoreLog implements Log, AutoCloseable {
    private static final int BATCH_BYTES = 128 << 10;
    /** Enough to keep those who keep up away from the disk. */
    private static final long TAIL_BYTES_MAX = 4 << 20;
    /** Few enough that a young collection, which a proxy's readers wait for, copies them in a millisecond. */
    private static final long PROXY_TAIL_BYTES_MAX = 512 << 10;
    /** A proxy has no log on disk, and keeps this much more packed in memory. */
    private static final long PROXY_PACKED_BYTES_MAX = 32 << 20;
    /** A watcher has one read at a time. */
    private static final int QUEUE_MAX = 65_536;

    private record Batch(DatabaseId database, long after, List<Step> steps) {}

    private final Store store;
    private final LogTail tail;
    /** A thread of its own, so that a crowd that is catching up never queues ahead of reads. */
    private final ExecutorService disk;

    private final List<Runnable> wakes = new CopyOnWriteArrayList<>();
    /** Asked for again by a crowd that resumes together, and for each part of a transaction too large for one write. */
    private volatile @Nullable Batch lastRead;

    StoreLog(Store store) {
        this.store = store;
        disk = store.machine().pool("replay", 1, QUEUE_MAX);
        long share = Runtime.getRuntime().maxMemory() / 16;
        tail = store.contents().log()
                ? new LogTail(Math.min(TAIL_BYTES_MAX, share), 0, BATCH_BYTES)
                : new LogTail(PROXY_TAIL_BYTES_MAX, Math.min(PROXY_PACKED_BYTES_MAX, share), BATCH_BYTES);
        store.follow(this::advanced);
    }

    @Override
    public @Nullable Head head() {
        return tail.head();
    }

    @Override
    public void requireAfter(DatabaseId database, long index) {
        Ledger ledger = store.ledger();
        if (ledger == null || store.isWithheld()) throw Store.noState();
        require(ledger, database, index);
    }

    @Override
    public @Nullable List<Step> recent(DatabaseId database, long index, long through) {
        return store.isWithheld() ? null : tail.after(database, index, through);
    }

    @Override
    public CompletableFuture<List<Step>> read(DatabaseId database, long index) {
        return Threads.supply(disk, () -> {
            requireAfter(database, index);
            List<Step> recent = recent(database, index, Long.MAX_VALUE);
            return recent != null ? recent : readOlder(database, index);
        });
    }

    @Override
    public void onAdvance(Runnable wake) {
        wakes.add(wake);
    }

    /** Lets go of a large transaction that has had its time. */
    void trim() {
        tail.trim();
        lastRead = null;
    }

    @Override
    public void close() {
        Threads.stop(disk);
    }

    private List<Step> readOlder(DatabaseId database, long index) {
        Batch last = lastRead;
        if (last != null && last.after() == index && last.database().equals(database)) return last.steps();
        List<Step> steps = tail.unpackAfter(database, index);
        if (steps == null) steps = readDisk(database, index);
        lastRead = new Batch(database, index, steps);
        return steps;
    }

    private List<Step> readDisk(DatabaseId database, long index) {
        try (View view = store.view()) {
            require(view.ledger(), database, index);
            if (index + 1 < view.ledger().logFrom()) throw gone(index);
            var netting = new Netting();
            long read = index;
            do {
                List<byte[]> records = view.logAfter(read, BATCH_BYTES);
                if (records.isEmpty()) break;
                for (byte[] record : records) netting.add(LogRecord.decode(record));
                read += records.size();
            } while (netting.steps().isEmpty());
            return netting.steps();
        }
    }

    private void require(Ledger ledger, DatabaseId database, long index) {
        DatabaseId held = ledger.head().database();
        if (!held.equals(database)) {
            throw new CinnabarException(
                    ErrorCode.WRONG_DATABASE,
                    "this node serves database %s, not %s; forget the other's indexes and list again"
                            .formatted(held, database));
        }
        if (index + 1 < ledger.logFrom() && !tail.covers(database, index)) throw gone(index);
    }

    private static CinnabarException gone(long index) {
        return new CinnabarException(
                ErrorCode.GONE,
                "this node no longer has the transactions after index %d; list again and watch from the listing's index"
                        .formatted(index));
    }

    private void advanced(Head head, List<LogRecord> records) {
        var netting = new Netting();
        records.forEach(netting::add);
        tail.add(head, netting.steps());
        wakes.forEach(Runnable::run);
    }
}
