package dev.cinnabar.store.read;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.store.Store;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/** Reads that wait for the node to reach an index. */
final class IndexWaiters {
    private static final int WAITERS_MAX = 65_536;

    private record Waiter(long index, long ticket) {}

    private final Store store;
    private final NavigableMap<Waiter, CompletableFuture<Void>> waiting =
            new TreeMap<>(Comparator.comparingLong(Waiter::index).thenComparingLong(Waiter::ticket));
    private long tickets;

    IndexWaiters(Store store) {
        this.store = store;
        store.addListener((head, records) -> release(head.index()));
        store.onOtherDatabase(this::failAll);
    }

    /** Fails with a {@link TimeoutException}. */
    synchronized CompletableFuture<Void> await(long index, long timeoutNanos) {
        Head head = store.head();
        if (head != null && head.index() >= index) return completedFuture(null);
        if (waiting.size() >= WAITERS_MAX) {
            return failedFuture(new CinnabarException(
                    ErrorCode.OVERLOADED, "too many reads are waiting for an index; retry shortly"));
        }
        var waiter = new Waiter(index, tickets++);
        var reached = new CompletableFuture<Void>();
        waiting.put(waiter, reached);
        return store.machine().orTimeout(reached, timeoutNanos).whenComplete((done, failure) -> {
            if (failure != null) remove(waiter);
        });
    }

    private synchronized void remove(Waiter waiter) {
        waiting.remove(waiter);
    }

    private void failAll() {
        take(Long.MAX_VALUE).forEach(future -> future.completeExceptionally(otherDatabase()));
    }

    static CinnabarException otherDatabase() {
        return new CinnabarException(
                ErrorCode.WRONG_DATABASE,
                "this node changed to another database while the read waited; forget the old one's indexes and read again");
    }

    private void release(long index) {
        take(index).forEach(future -> future.complete(null));
    }

    /** Removes those who wait for this index or an earlier one. */
    private synchronized List<CompletableFuture<Void>> take(long index) {
        if (waiting.isEmpty()) return List.of();
        var reached = waiting.headMap(new Waiter(index, Long.MAX_VALUE));
        List<CompletableFuture<Void>> due = List.copyOf(reached.values());
        reached.clear();
        return due;
    }
}
