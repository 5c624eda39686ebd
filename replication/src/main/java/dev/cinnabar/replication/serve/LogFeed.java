package dev.cinnabar.replication.serve;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.replication.wire.Frames;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.state.Ledger;
import dev.cinnabar.store.state.View;
import io.netty.buffer.ByteBuf;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The log, as subscribers get it. The newest batches are encoded once and shared, so a thousand
 * followers that keep up cost one encoding and a thousand socket writes. One that lags reads the disk,
 * or this node's own upstream, at its own pace.
 */
final class LogFeed implements AutoCloseable {
    /** Frames that the holder must release. */
    record Encoded(ByteBuf frames, long lastIndex, int recordBytes) {
        static Encoded of(LogMessage.Batch batch) {
            return new Encoded(Frames.notice(batch), batch.lastIndex(), batch.bytes());
        }
    }

    private static final long TAIL_BYTES_MAX = 2L * LogMessage.WINDOW_BYTES;
    private static final int TAIL_BATCHES_MAX = 4096;

    private final Store store;
    private final Origin origin;
    private final Executor disk;
    private final List<Runnable> subscribers = new CopyOnWriteArrayList<>();
    /** By first index, the oldest first. */
    private final Map<Long, Encoded> tail = new LinkedHashMap<>();

    private long tailBytes;
    private @Nullable DatabaseId tailDatabase;
    /** Follows the store's by a moment, so that what it covers has already been offered to the tail. */
    private final AtomicLong lastIndex = new AtomicLong();

    LogFeed(Store store, Origin origin, Executor disk) {
        this.store = store;
        this.origin = origin;
        this.disk = disk;
        store.addListener(this::advanced);
        Head head = store.head();
        if (head != null) lastIndex.compareAndSet(0, head.index());
    }

    /** {@code wake} runs, on the store's writing thread, whenever the log grows. */
    void subscribe(Runnable wake) {
        subscribers.add(wake);
    }

    void unsubscribe(Runnable wake) {
        subscribers.remove(wake);
    }

    long lastIndex() {
        return lastIndex.get();
    }

    /**
     * The shared batch that starts just after this index, or null. A restored database continues the log hash of its
     * backup, so a subscriber could not tell such a batch from one of its own.
     */
    synchronized @Nullable Encoded sharedAfter(DatabaseId database, long index) {
        Encoded batch = database.equals(tailDatabase) ? tail.get(index + 1) : null;
        if (batch != null) batch.frames().retain();
        return batch;
    }

    /** False if a read from this index would have to go to the {@link Origin}. */
    boolean keeps(long index) {
        Ledger ledger = store.ledger();
        return ledger == null || index >= ledger.logFrom();
    }

    CompletableFuture<LogMessage.Batch> read(LogMessage.ReadLog request) {
        return Threads.supply(disk, () -> {
                    try (View view = store.view()) {
                        requireDatabase(view.head(), request.database());
                        if (request.after() + 1 < view.ledger().logFrom()) return origin.olderLog(request);
                        return completedFuture(new LogMessage.Batch(
                                request.after() + 1, view.logAfter(request.after(), LogMessage.BATCH_BYTES)));
                    }
                })
                .thenCompose(batch -> batch);
    }

    static void requireDatabase(@Nullable Head head, DatabaseId wanted) {
        if (head == null) throw Store.noState();
        if (!head.database().equals(wanted)) {
            throw new CinnabarException(
                    ErrorCode.WRONG_DATABASE, "it holds database %s, not %s".formatted(head.database(), wanted));
        }
    }

    @Override
    public void close() {
        subscribers.clear();
        clear();
    }

    private void advanced(Head head, List<LogRecord> records) {
        if (records.isEmpty() || subscribers.isEmpty()) clear();
        else
            share(
                    head.database(),
                    head.index() - records.size() + 1,
                    records.stream().map(LogRecord::bytes).toList());
        lastIndex.set(head.index());
        subscribers.forEach(Runnable::run);
    }

    private void share(DatabaseId database, long firstIndex, List<byte[]> records) {
        int from = 0;
        long bytes = 0;
        for (int i = 0; i < records.size(); i++) {
            bytes += records.get(i).length;
            if (i + 1 < records.size() && bytes + records.get(i + 1).length <= LogMessage.BATCH_BYTES) continue;
            add(
                    database,
                    firstIndex + from,
                    Encoded.of(new LogMessage.Batch(firstIndex + from, records.subList(from, i + 1))));
            from = i + 1;
            bytes = 0;
        }
    }

    private synchronized void add(DatabaseId database, long firstIndex, Encoded batch) {
        tailDatabase = database;
        for (Iterator<Encoded> oldest = tail.values().iterator(); oldest.hasNext(); ) {
            if (tailBytes + batch.recordBytes() <= TAIL_BYTES_MAX && tail.size() < TAIL_BATCHES_MAX) break;
            Encoded dropped = oldest.next();
            oldest.remove();
            tailBytes -= dropped.recordBytes();
            dropped.frames().release();
        }
        tail.put(firstIndex, batch);
        tailBytes += batch.recordBytes();
    }

    private synchronized void clear() {
        tail.values().forEach(batch -> batch.frames().release());
        tail.clear();
        tailBytes = 0;
    }
}
