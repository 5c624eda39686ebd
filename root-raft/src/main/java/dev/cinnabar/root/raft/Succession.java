package dev.cinnabar.root.raft;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.alipay.sofa.jraft.Node;
import dev.cinnabar.core.Address;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Hands the lead to another member. Writes wait meanwhile, and none that was under way is left in doubt. */
final class Succession {
    private static final long DRAIN_MILLIS = 1000;
    /** Outlasts JRaft's own wait, after which this member leads again. */
    private static final long ELECTION_MILLIS = Patience.ELECTION_MILLIS + 1000;

    private final Node node;
    private final Proposals proposals;
    private final Executor workers;
    /** Has the next leader that this member hears of, or nothing if there is none in time. */
    private final AtomicReference<@Nullable CompletableFuture<Optional<Leader>>> underWay = new AtomicReference<>();

    Succession(Node node, Proposals proposals, Executor workers) {
        this.node = node;
        this.proposals = proposals;
        this.workers = workers;
    }

    /** True once {@code successor} leads. Never fails. */
    CompletableFuture<Boolean> handTo(Address.Tcp successor) {
        var next = new CompletableFuture<Optional<Leader>>();
        if (!underWay.compareAndSet(null, next)) return completedFuture(false);
        proposals
                .pause()
                .completeOnTimeout(null, DRAIN_MILLIS, TimeUnit.MILLISECONDS)
                .thenApplyAsync(
                        drained -> node.transferLeadershipTo(Group.peerId(successor))
                                .isOk(),
                        workers)
                .whenComplete((begun, stopping) -> {
                    if (stopping == null && begun)
                        next.completeOnTimeout(Optional.empty(), ELECTION_MILLIS, TimeUnit.MILLISECONDS);
                    else next.complete(Optional.empty());
                });
        return next.thenApply(leader -> {
            proposals.resume();
            underWay.set(null);
            return leader.isPresent() && leader.get().address().equals(successor);
        });
    }

    void leaderChanged(Leader leader) {
        CompletableFuture<Optional<Leader>> next = underWay.get();
        if (next != null) next.complete(Optional.of(leader));
    }
}
