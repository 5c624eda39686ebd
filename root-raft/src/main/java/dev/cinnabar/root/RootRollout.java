package dev.cinnabar.root;

import dev.cinnabar.core.admin.Rollout;
import dev.cinnabar.core.rollout.RolloutOrder;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.root.state.Command;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * A member's command of the delayed rings. Orders go through Raft like any write, but take no index.
 *
 * @param catchUp also renews what this member's heartbeats say of the rollout
 */
record RootRollout(
        Supplier<RolloutState> applied,
        Function<Command, CompletableFuture<WriteResult>> raft,
        Supplier<CompletableFuture<Long>> catchUp)
        implements Rollout {
    @Override
    public CompletableFuture<RolloutState> state() {
        return catchUp.get().thenApply(index -> applied.get());
    }

    @Override
    public CompletableFuture<Result> order(RolloutOrder order) {
        // The order stands even if the leader is lost just afterwards, so a failure to catch up is not the caller's.
        return raft.apply(new Command.Steer(order))
                .thenCompose(done ->
                        catchUp.get().handle((index, lost) -> new Result(done.index(), done.changed(), applied.get())));
    }
}
