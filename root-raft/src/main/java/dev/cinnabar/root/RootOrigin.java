package dev.cinnabar.root;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.replication.serve.Origin;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.root.raft.Leader;
import dev.cinnabar.store.Store;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * Knows how current a member is, by rounds of Raft's read-index. One round runs at a time and serves
 * all who asked before it began. Without a majority no round succeeds, so the member grows stale.
 */
final class RootOrigin implements Origin {
    private static final int WAITERS_MAX = 65_536;
    private static final long ROUND_MILLIS = 2000;
    private static final long RETRY_MILLIS = 20;

    private record Waiter(long sinceNanos, CompletableFuture<Long> index) {}

    private final Store store;
    private final Supplier<CompletableFuture<Boolean>> catchUp;
    private final Supplier<RolloutState> rollout;
    private final Runnable onCaughtUp;
    private final ScheduledExecutorService timer;
    private final Deque<Waiter> waiting = new ArrayDeque<>();
    /** True from a round's start until the next may begin. */
    private boolean busy;

    private boolean closed;
    private volatile CompletableFuture<Boolean> round = completedFuture(false);
    private volatile Runnable onOrder = () -> {};
    private volatile Freshness freshness = new Freshness(0, 0, List.of());

    RootOrigin(
            Store store,
            Supplier<CompletableFuture<Boolean>> catchUp,
            Supplier<RolloutState> rollout,
            Runnable onCaughtUp,
            ScheduledExecutorService timer) {
        this.store = store;
        this.catchUp = catchUp;
        this.rollout = rollout;
        this.timer = timer;
        this.onCaughtUp = onCaughtUp;
    }

    @Override
    public Freshness freshness() {
        return freshness;
    }

    @Override
    public CompletableFuture<Long> committedIndex(int hops) {
        var waiter = new Waiter(System.nanoTime(), new CompletableFuture<>());
        synchronized (this) {
            if (closed) return failedFuture(stopping());
            if (waiting.size() >= WAITERS_MAX) {
                return failedFuture(new CinnabarException(
                        ErrorCode.OVERLOADED, "too many consistent reads are waiting; retry shortly"));
            }
            waiting.add(waiter);
        }
        refresh();
        return waiter.index();
    }

    /** {@code announce} runs as soon as the freshness tells of a new order to the delayed rings. */
    void onOrder(Runnable announce) {
        onOrder = announce;
    }

    /** Starts a round, unless one is running. */
    void refresh() {
        int served;
        synchronized (this) {
            if (busy || closed) return;
            busy = true;
            served = waiting.size();
        }
        long startMillis = System.currentTimeMillis();
        CompletableFuture<Boolean> started =
                catchUp.get().completeOnTimeout(false, ROUND_MILLIS, TimeUnit.MILLISECONDS);
        round = started;
        started.thenAccept(caughtUp -> {
            Head head = store.head();
            if (caughtUp && head != null) succeed(served, head.index(), startMillis);
            else retryLater();
        });
    }

    /** Gives up on a round that the leader before may never answer. */
    void leaderChanged() {
        round.complete(false);
    }

    void close() {
        synchronized (this) {
            closed = true;
        }
        for (Waiter waiter : take(Integer.MAX_VALUE, any -> true))
            waiter.index().completeExceptionally(stopping());
    }

    private void succeed(int served, long index, long startMillis) {
        onCaughtUp.run();
        RolloutNews before = freshness.rollout();
        var news = new RolloutNews(rollout.get(), startMillis);
        freshness = new Freshness(index, startMillis, List.of()).knowing(news);
        if (before != null && before.state().serial() != news.state().serial()) onOrder.run();
        List<Waiter> answered = take(served, any -> true);
        endRound();
        for (Waiter waiter : answered) waiter.index().complete(index);
    }

    private void retryLater() {
        long now = System.nanoTime();
        for (Waiter waiter : take(Integer.MAX_VALUE, waiter -> now - waiter.sinceNanos() >= Leader.WAIT.toNanos())) {
            waiter.index()
                    .completeExceptionally(
                            new CinnabarException(
                                    ErrorCode.UNAVAILABLE,
                                    "the root cannot confirm what is committed; check that most of its members are up and reach each other"));
        }
        timer.schedule(this::endRound, RETRY_MILLIS, TimeUnit.MILLISECONDS);
    }

    private void endRound() {
        synchronized (this) {
            busy = false;
            if (waiting.isEmpty()) return;
        }
        refresh();
    }

    private synchronized List<Waiter> take(int countMax, Predicate<Waiter> whileTrue) {
        var taken = new ArrayList<Waiter>();
        while (taken.size() < countMax && !waiting.isEmpty() && whileTrue.test(waiting.element()))
            taken.add(waiting.remove());
        return taken;
    }

    private static CinnabarException stopping() {
        return new CinnabarException(ErrorCode.UNAVAILABLE, "this member is stopping; use another");
    }
}
