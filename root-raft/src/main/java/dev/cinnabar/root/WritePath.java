package dev.cinnabar.root;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.admin.Producers;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.root.raft.Leader;
import dev.cinnabar.root.raft.Member;
import dev.cinnabar.root.state.Applier;
import dev.cinnabar.root.write.Batcher;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/** All that a member does with a write before Raft orders it, and after. */
final class WritePath {
    private final Store store;
    private final ScheduledExecutorService timer;
    private final Batcher batcher;
    private final Applier applier;
    private volatile @Nullable Member member;
    private volatile @Nullable RootOrigin origin;

    WritePath(NodeContext context, Store store, Duration batchWindow, ScheduledExecutorService timer) {
        this.store = store;
        this.timer = timer;
        batcher = new Batcher(
                batchWindow, (leader, batch) -> requireNonNull(member).propose(leader, batch), timer, context.meters());
        applier = new Applier(store, batcher::applied);
    }

    Applier applier() {
        return applier;
    }

    /** Before the member starts. */
    void start(Member member, RootOrigin origin) {
        this.member = member;
        this.origin = origin;
        Threads.every(timer, Duration.ofMillis(250), "answer overdue writes", batcher::expire);
    }

    void leaderChanged(@Nullable Leader leader) {
        batcher.leaderChanged(leader);
    }

    /** A write can be read at once on the member that took it, so it waits until that member serves reads. */
    CompletableFuture<WriteResult> write(WriteRequest request) {
        if (!store.isWithheld()) return batcher.write(request);
        return requireNonNull(origin).committedIndex(0).thenCompose(caughtUp -> batcher.write(request));
    }

    Producers producers() {
        return token -> completedFuture(Optional.empty());
    }

    /** Takes no more writes, and answers those that it has. */
    void close() {
        batcher.close();
    }
}
