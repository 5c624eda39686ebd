package dev.cinnabar.root;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.replication.serve.Origin;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.root.raft.IndexWaiters;
import dev.cinnabar.root.raft.Leader;
import dev.cinnabar.store.Store;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Knows how current a member is, by rounds of Raft's read-index. One round runs at a time and serves
 * all who asked before it began. Without a majority no round succeeds, so the member grows stale.
 */
final class RootOrigin implements Origin {
    private static final long ROUND_MILLIS = 2000;
    private static final long RETRY_MILLIS = 20;
    private static final String UNCONFIRMED =
            "the root cannot confirm what is committed; check that most of its members are up and reach each other";

    private final Store store;
    private final Supplier<CompletableFuture<Boolean>> catchUp;
    private final Supplier<RolloutState> rollout;
    private final Runnable onCaughtUp;
    private final ScheduledExecutorService timer;
    private final IndexWaiters waiting = new IndexWaiters("this member is stopping; use another");
    /** True from a round's start until the next may begin. */
    private boolean busy;

    private long roundsBegun;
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
        CompletableFuture<Long> index;
        synchronized (this) {
            index = waiting.add(roundsBegun, System.nanoTime());
        }
        refresh();
        return index;
    }

    /** {@code announce} runs as soon as the freshness tells of a new order to the delayed rings. */
    void onOrder(Runnable announce) {
        onOrder = announce;
    }

    /** Starts a round, unless one is running. */
    void refresh() {
        long number;
        synchronized (this) {
            if (busy || closed) return;
            busy = true;
            number = ++roundsBegun;
        }
        long startMillis = System.currentTimeMillis();
        CompletableFuture<Boolean> started =
                catchUp.get().completeOnTimeout(false, ROUND_MILLIS, TimeUnit.MILLISECONDS);
        round = started;
        started.thenAccept(caughtUp -> {
            Head head = store.head();
            if (caughtUp && head != null) succeed(number, head.index(), startMillis);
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
        waiting.close();
    }

    private void succeed(long number, long index, long startMillis) {
        onCaughtUp.run();
        RolloutNews before = freshness.rollout();
        var news = new RolloutNews(rollout.get(), startMillis);
        freshness = new Freshness(index, startMillis, List.of()).knowing(news);
        if (before != null && before.state().serial() != news.state().serial()) onOrder.run();
        List<CompletableFuture<Long>> answered = waiting.takeBefore(number);
        endRound();
        for (CompletableFuture<Long> waiter : answered) waiter.complete(index);
    }

    private void retryLater() {
        waiting.failOverdue(Leader.WAIT, System.nanoTime(), UNCONFIRMED);
        timer.schedule(this::endRound, RETRY_MILLIS, TimeUnit.MILLISECONDS);
    }

    private void endRound() {
        synchronized (this) {
            busy = false;
            if (waiting.isEmpty()) return;
        }
        refresh();
    }
}
