package dev.cinnabar.store.read;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.read.History;
import dev.cinnabar.core.read.HitSink;
import dev.cinnabar.core.read.KeySlices;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.Log;
import dev.cinnabar.core.read.OpenResult;
import dev.cinnabar.core.read.Page;
import dev.cinnabar.core.read.ReadCounts;
import dev.cinnabar.core.read.ReadResult;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.store.Machine;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.memory.ReadCounter;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.View;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The {@link Reads} of every role. {@link CountedReads} adds the counting of keys. */
public final class StoreReads implements Reads, AutoCloseable {
    private final Store store;
    private final Values values;
    private final Supplier<CompletableFuture<Long>> committedIndex;
    private final Executor disk;
    private final ByteBudget budget = ByteBudget.ofHeap();
    private final Cursors cursors;
    private final ScheduledExecutorService timer;
    private final Listings listings;
    private final IndexWaiters waiters;
    private final ReadCounter counter;
    private final StoreLog log;
    private final StoreHistory history;

    /**
     * @param committedIndex finds an index that is at least that of every write acknowledged before the call
     * @param disk runs whatever may wait for the disk
     */
    public StoreReads(
            Store store,
            ValueSource source,
            Supplier<CompletableFuture<Long>> committedIndex,
            Executor disk,
            MeterRegistry meters) {
        this.store = store;
        cursors = new Cursors(store.machine());
        values = new Values(store, source);
        this.committedIndex = committedIndex;
        this.disk = disk;
        timer = store.machine().timer("reads");
        listings = new Listings(store, values, budget, cursors);
        history = new StoreHistory(store, values, listings, budget, cursors, disk);
        store.onOtherDatabase(cursors::dropAll);
        waiters = new IndexWaiters(store);
        counter = new ReadCounter(meters);
        log = new StoreLog(store);
        Threads.every(timer, Duration.ofSeconds(30), "trim the log's tail", log::trim);
        Threads.every(
                timer,
                Duration.ofSeconds(5),
                "expire cursors",
                () -> cursors.expire(store.machine().nanoTime()));
    }

    @Override
    public long readFromMemory(KeySlices keys, HitSink sink) {
        return readFromMemory(keys, sink, false);
    }

    long readFromMemory(KeySlices keys, HitSink sink, boolean counted) {
        return store.isWithheld() ? NOT_IN_MEMORY : store.memory().read(keys, sink, counter, counted);
    }

    @Override
    public CompletableFuture<ReadResult> read(List<Key> keys) {
        if (store.isWithheld()) return failedFuture(Store.noState());
        return Threads.supply(disk, () -> readView(keys)).thenCompose(result -> result);
    }

    private CompletableFuture<ReadResult> readView(List<Key> keys) {
        try (View view = store.view()) {
            return load(view, new ViewRead(view, store.memory(), keys));
        }
    }

    private CompletableFuture<ReadResult> load(View view, ViewRead read) {
        List<Row> missing = read.missing();
        if (missing.isEmpty()) return completedFuture(read.finish(List.of(), counter));
        return budget.spend(read.bytes(), () -> values.load(view, missing, true))
                .thenApply(loaded -> read.finish(loaded, counter));
    }

    @Override
    public CompletableFuture<OpenResult> open(Key key) {
        if (store.isWithheld()) return failedFuture(Store.noState());
        return Threads.supply(disk, () -> openView(key)).thenCompose(result -> result);
    }

    private CompletableFuture<OpenResult> openView(Key key) {
        try (View view = store.view()) {
            var read = new ViewRead(view, store.memory(), List.of(key));
            List<Row> missing = read.missing();
            if (missing.isEmpty() || !missing.get(0).entry().isChunked())
                return load(view, read).thenApply(OpenResult::of);
            Head head = view.head();
            return values.open(view, missing.get(0), tier -> counter.add(tier, 1))
                    .thenApply(value -> new OpenResult(head.database(), head.index(), value));
        }
    }

    @Override
    public CompletableFuture<Page> list(ListRequest request) {
        if (store.isWithheld()) return failedFuture(Store.noState());
        return Threads.supply(disk, () -> listings.page(request, null)).thenCompose(page -> page);
    }

    @Override
    public CompletableFuture<Void> awaitIndex(long index, Duration timeout) {
        return explainTimeout(waiters.await(index, timeout.toNanos()), timeout, "reach index " + index);
    }

    @Override
    public CompletableFuture<Void> awaitConsistent(Duration timeout) {
        Machine machine = store.machine();
        long deadline = machine.nanoTime() + timeout.toNanos();
        Head before = store.head();
        CompletableFuture<Void> reached = machine.orTimeout(committedIndex.get().copy(), timeout.toNanos())
                .thenCompose(index -> isStillIn(before)
                        ? waiters.await(index, deadline - machine.nanoTime())
                        : failedFuture(IndexWaiters.otherDatabase()));
        return explainTimeout(reached, timeout, "catch up with the root");
    }

    @Override
    public Log log() {
        return log;
    }

    @Override
    public Optional<History> history() {
        return store.contents().values() ? Optional.of(history) : Optional.empty();
    }

    @Override
    public @Nullable Head head() {
        return store.head();
    }

    public ReadCounts counts() {
        return counter.counts();
    }

    /** Call it once {@code disk} has stopped. */
    @Override
    public void close() {
        Threads.stop(timer);
        history.close();
        values.close();
        log.close();
        cursors.close();
    }

    private boolean isStillIn(@Nullable Head before) {
        Head now = store.head();
        return before == null || now == null || before.database().equals(now.database());
    }

    private CompletableFuture<Void> explainTimeout(CompletableFuture<Void> wait, Duration timeout, String goal) {
        return wait.exceptionallyCompose(failure -> {
            if (!(CinnabarException.unwrap(failure) instanceof TimeoutException)) return failedFuture(failure);
            Head head = store.head();
            if (head == null) return failedFuture(Store.noState());
            return failedFuture(new CinnabarException(
                    ErrorCode.UNAVAILABLE,
                    "this node is at index %d and did not %s in %d ms; retry, raise timeout, or see /v1/status"
                            .formatted(head.index(), goal, timeout.toMillis())));
        });
    }
}
