package dev.cinnabar.root.raft;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/**
 * The consistent reads that wait to be told the committed index, oldest first. That index is found in numbered turns.
 * A turn answers only those who asked before it began, since it may have missed a later write.
 *
 * <p>Safe for any thread. No reader's code runs under this lock.
 */
public final class IndexWaiters {
    static final int WAITERS_MAX = 65_536;

    private record Waiter(long turn, long sinceNanos, CompletableFuture<Long> index) {}

    private final Deque<Waiter> waiting = new ArrayDeque<>();
    private final String whyClosed;
    private boolean closed;

    /** {@code whyClosed} is what readers are told from {@link #close} on. */
    public IndexWaiters(String whyClosed) {
        this.whyClosed = whyClosed;
    }

    /** {@code turn} is the last that has begun. */
    public synchronized CompletableFuture<Long> add(long turn, long nowNanos) {
        if (closed) return failedFuture(new CinnabarException(ErrorCode.UNAVAILABLE, whyClosed));
        if (waiting.size() >= WAITERS_MAX) {
            return failedFuture(new CinnabarException(
                    ErrorCode.OVERLOADED, "too many consistent reads are waiting; retry shortly"));
        }
        var waiter = new Waiter(turn, nowNanos, new CompletableFuture<>());
        waiting.add(waiter);
        return waiter.index();
    }

    public synchronized boolean isEmpty() {
        return waiting.isEmpty();
    }

    /** Takes those who asked before {@code turn} began, for the caller to answer. */
    public List<CompletableFuture<Long>> takeBefore(long turn) {
        return take(first -> first.turn() < turn);
    }

    /** Fails those who have waited for {@code patience} or longer. */
    public void failOverdue(Duration patience, long nowNanos, String why) {
        fail(first -> nowNanos - first.sinceNanos() >= patience.toNanos(), why);
    }

    public void failAll(String why) {
        fail(any -> true, why);
    }

    public void close() {
        synchronized (this) {
            closed = true;
        }
        failAll(whyClosed);
    }

    private void fail(Predicate<Waiter> whileTrue, String why) {
        for (CompletableFuture<Long> index : take(whileTrue))
            index.completeExceptionally(new CinnabarException(ErrorCode.UNAVAILABLE, why));
    }

    private synchronized List<CompletableFuture<Long>> take(Predicate<Waiter> whileTrue) {
        var taken = new ArrayList<CompletableFuture<Long>>();
        while (!waiting.isEmpty() && whileTrue.test(waiting.element()))
            taken.add(waiting.remove().index());
        return taken;
    }
}
