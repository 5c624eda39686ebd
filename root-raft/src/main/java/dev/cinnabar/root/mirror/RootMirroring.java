package dev.cinnabar.root.mirror;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.admin.Feature;
import dev.cinnabar.core.admin.Mirroring;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.replication.mirror.Move;
import dev.cinnabar.replication.mirror.Offer;
import dev.cinnabar.replication.mirror.Phase;
import dev.cinnabar.replication.mirror.Standing;
import dev.cinnabar.root.state.Applier;
import dev.cinnabar.root.state.Command;
import dev.cinnabar.root.state.MirrorState;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.state.View;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Passes a bridge's offers, and a promotion, to Raft, and answers from the state that results. */
public final class RootMirroring implements Mirroring {
    /** A mirror that has not heard of its source for this long is promoted without a wait for it. */
    private static final long SILENT_MILLIS = 10_000;

    private static final int OFFERS_MAX = 64;

    private final Store store;
    private final Applier applier;
    private final MirrorOrigin origin;
    private final Supplier<CompletableFuture<Long>> catchUp;
    private final BiFunction<Feature, String, CompletableFuture<Void>> require;
    private final Function<Command, CompletableFuture<WriteResult>> raft;
    private final ExecutorService disk = Threads.pool("mirror", 1, OFFERS_MAX);

    /** {@code catchUp} completes once this member has applied all that its own group had committed. */
    public RootMirroring(
            Store store,
            Applier applier,
            MirrorOrigin origin,
            Supplier<CompletableFuture<Long>> catchUp,
            BiFunction<Feature, String, CompletableFuture<Void>> require,
            Function<Command, CompletableFuture<WriteResult>> raft) {
        this.store = store;
        this.applier = applier;
        this.origin = origin;
        this.catchUp = catchUp;
        this.require = require;
        this.raft = raft;
    }

    @Override
    public CompletableFuture<byte[]> offer(byte[] bytes) {
        Offer offer = decode(bytes);
        return require.apply(Feature.MIRROR, "a mirror")
                .thenCompose(enabled -> offer.move() instanceof Move.Look
                        ? catchUp.get().thenCompose(index -> standing(false, List.of()))
                        : submit(offer))
                .thenApply(Standing::encode);
    }

    @Override
    public CompletableFuture<Promotion> promote(long minIndex) {
        return require.apply(Feature.MIRROR, "a promotion")
                .thenCompose(enabled -> drain())
                .thenCompose(confirmed -> raft.apply(new Command.Promote(minIndex))
                        .thenApply(done -> {
                            MirrorState state = requireNonNull(applier.mirror());
                            Head last = state.boundary();
                            long asOfMillis = Math.max(state.asOfMillis(), last.timeMillis());
                            return new Promotion(
                                    last.database(),
                                    last.index(),
                                    done.changed(),
                                    confirmed && done.changed(),
                                    asOfMillis);
                        }));
    }

    /** Not once it is promoted. */
    public boolean isMirror() {
        MirrorState state = applier.mirror();
        return state != null && state.phase().mirrors();
    }

    /** Adds what a mirror, or a root that was one, says of that in its status. */
    public void describe(Map<String, Object> details) {
        MirrorState state = applier.mirror();
        if (state == null) return;
        details.put("mirror", state.phase().label());
        if (state.phase() == Phase.PROMOTED)
            details.put("promoted_at", state.boundary().index());
    }

    /** Null unless mirroring is why this member does not serve. */
    public @Nullable String notReady() {
        MirrorState state = applier.mirror();
        return state != null && state.phase().isUnfinished()
                ? "this mirror has not yet caught up with its source"
                : null;
    }

    /** Null unless this is a mirror that has lost its source. */
    public @Nullable String problem() {
        MirrorState state = applier.mirror();
        if (state == null || state.phase() != Phase.FOLLOWING || !isSilent()) return null;
        return "this mirror is more than %d s behind its source; check that its bridge runs and reaches the source"
                .formatted(SILENT_MILLIS / 1000);
    }

    /** Returns false if a thread may still be using the store. */
    public boolean stop() {
        origin.close();
        return Threads.stop(disk);
    }

    private CompletableFuture<Standing> submit(Offer offer) {
        MirrorState state = applier.mirror();
        // A turn that has passed never comes again, so a repeat or a loser need not go through Raft.
        if (state != null && state.phase().mirrors() && offer.turn() < state.turn()) return standing(false, List.of());
        List<ChunkRef> needs = offer.move().needs();
        if (needs.isEmpty()) return propose(offer);
        return standing(false, needs)
                .thenCompose(now -> now.lacking().isEmpty() ? propose(offer) : completedFuture(now));
    }

    private CompletableFuture<Standing> propose(Offer offer) {
        return raft.apply(new Command.Mirror(offer)).thenCompose(done -> standing(done.changed(), List.of()));
    }

    private CompletableFuture<Standing> standing(boolean taken, List<ChunkRef> needs) {
        return Threads.supply(disk, () -> {
            try (View view = store.view()) {
                MirrorState state = MirrorState.in(view);
                if (state == null) return new Standing(taken, Phase.NONE, 0, view.head(), null, List.of());
                List<ChunkRef> lacking = needs.isEmpty() ? needs : view.chunksNotLive(needs);
                return new Standing(taken, state.phase(), state.turn(), view.head(), state.copiedThrough(), lacking);
            }
        });
    }

    /** Lets a working bridge bring what the source has committed so far. True if it has. */
    private CompletableFuture<Boolean> drain() {
        return isSilent()
                ? completedFuture(false)
                : origin.committedIndex(0).handle((index, failure) -> failure == null);
    }

    private boolean isSilent() {
        return System.currentTimeMillis() - origin.freshness().asOfMillis() > SILENT_MILLIS;
    }

    private static Offer decode(byte[] bytes) {
        try {
            return Offer.decode(bytes);
        } catch (CinnabarException e) {
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST,
                    e.getMessage() + "; this route is for `cinnabar bridge cluster --mirror`",
                    e);
        }
    }
}
