package dev.cinnabar.root.mirror;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.replication.serve.Origin;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.root.raft.IndexWaiters;
import dev.cinnabar.root.state.Applier;
import dev.cinnabar.root.state.MirrorState;
import dev.cinnabar.store.Store;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * The {@link Origin} that a member's readers and replicas see. On a mirror, being level with the leader says nothing of
 * the source, so it claims only what the bridge's beats have proved. On any other root it is Raft's own.
 */
public final class MirrorOrigin implements Origin {
    private static final Duration WAIT = Duration.ofSeconds(4);
    private static final String UNCONFIRMED =
            "this mirror cannot confirm what its source has committed; check that its bridge runs and reaches the source";

    private final Origin raft;
    private final Store store;
    private final Applier applier;
    private final IndexWaiters waiting = new IndexWaiters(UNCONFIRMED);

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
            if (state == null || !state.phase().mirrors()) return completedFuture(index);
            return waiting.add(state.turn(), System.nanoTime());
        });
    }

    /** Answers those whose wait is over. To be called after each move, and a few times a second. */
    public void review() {
        MirrorState state = applier.mirror();
        if (state == null) return;
        long index = requireNonNull(store.head()).index();
        for (CompletableFuture<Long> waiter : waiting.takeBefore(state.confirmedTurn())) waiter.complete(index);
        if (state.phase().mirrors()) waiting.failOverdue(WAIT, System.nanoTime(), UNCONFIRMED);
        else waiting.failAll(UNCONFIRMED);
    }

    public void close() {
        waiting.close();
    }
}
