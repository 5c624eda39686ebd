package dev.cinnabar.root.mirror;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.replication.serve.Origin;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.root.state.Applier;
import dev.cinnabar.root.state.MirrorState;
import dev.cinnabar.store.Store;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/**
 * The {@link Origin} that a member's readers and replicas see. On a mirror, being level with the leader says nothing of
 * the source, so it claims only what the bridge's beats have proved. On any other root it is Raft's own.
 */
public final class MirrorOrigin implements Origin {
    private static final int WAITERS_MAX = 65_536;
    private static final long WAIT_NANOS = TimeUnit.SECONDS.toNanos(4);

    /** Any later turn was taken after the waiter asked, so a beat that confirms one covers all that it asked for. */
    private record Waiter(long turn, long sinceNanos, CompletableFuture<Long> index) {}

    private final Origin raft;
    private final Store store;
    private final Applier applier;
    private final Deque<Waiter> waiting = new ArrayDeque<>();
    private boolean closed;

    public MirrorOrigin(Origin raft, Store store, Applier applier) {
        this.raft = raft;
        this.store = store;
        this.applier = applier;
    }

    @Override
    public Freshness freshness() {
        // In this order, so that the orders and the head cover all that the state claims.
        MirrorState state = applier.mirror();
        if (state == null || !state.phase().mirrors()) return raft.freshness();
        RolloutNews news =
                state.rolloutAsOfMillis() == 0 ? null : new RolloutNews(applier.rollout(), state.rolloutAsOfMillis());
        Head head = requireNonNull(store.head());
        long asOfMillis = state.phase().isUnfinished() ? 0 : Math.max(state.asOfMillis(), head.timeMillis());
        return new Freshness(head.index(), asOfMillis, List.of()).knowing(news);
    }

    @Override
    public CompletableFuture<Long> committedIndex(int hops) {
        return raft.committedIndex(hops).thenCompose(index -> {
            MirrorState state = applier.mirror();
            return state == null || !state.phase().mirrors() ? completedFuture(index) : awaitBeatAfter(state.turn());
        });
    }

    /** Answers those whose wait is over. To be called after each move, and a few times a second. */
    public void review() {
        MirrorState state = applier.mirror();
        if (state == null) return;
        long index = requireNonNull(store.head()).index();
        for (Waiter waiter : take(first -> first.turn() < state.confirmedTurn()))
            waiter.index().complete(index);
        long now = System.nanoTime();
        for (Waiter waiter : take(first -> !state.phase().mirrors() || now - first.sinceNanos() >= WAIT_NANOS))
            waiter.index().completeExceptionally(unconfirmed());
    }

    public void close() {
        synchronized (this) {
            closed = true;
        }
        for (Waiter waiter : take(any -> true)) waiter.index().completeExceptionally(unconfirmed());
    }

    private synchronized CompletableFuture<Long> awaitBeatAfter(long turn) {
        if (closed) return failedFuture(unconfirmed());
        if (waiting.size() >= WAITERS_MAX)
            return failedFuture(new CinnabarException(
                    ErrorCode.OVERLOADED, "too many consistent reads are waiting; retry shortly"));
        var waiter = new Waiter(turn, System.nanoTime(), new CompletableFuture<>());
        waiting.add(waiter);
        return waiter.index();
    }

    private synchronized List<Waiter> take(Predicate<Waiter> whileTrue) {
        var taken = new ArrayList<Waiter>();
        while (!waiting.isEmpty() && whileTrue.test(waiting.element())) taken.add(waiting.remove());
        return taken;
    }

    private static CinnabarException unconfirmed() {
        return new CinnabarException(
                ErrorCode.UNAVAILABLE,
                "this mirror cannot confirm what its source has committed; check that its bridge runs and reaches the source");
    }
}
