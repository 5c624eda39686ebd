package dev.cinnabar.root.members;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.admin.Feature;
import dev.cinnabar.core.admin.Features;
import dev.cinnabar.root.raft.Leader;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Gives a new or restored root the features that are {@link Feature#atFounding}. Such a root has no earlier release to
 * go back to, so its first leader enables them as soon as every member has them.
 */
public final class Founding {
    private static final long RETRY_MILLIS = 250;

    /** How long a request waits for a first leader to get there. */
    private static final long WAIT_NANOS = TimeUnit.SECONDS.toNanos(2);

    private final boolean blank;
    private final Features features;
    private final Supplier<Set<Feature>> enabled;
    private final Supplier<CompletableFuture<?>> catchUp;
    private final Executor later;
    private final AtomicBoolean leaderSeen = new AtomicBoolean();

    /** {@code blank} says that this member started without any Raft state. */
    public Founding(
            boolean blank,
            Features features,
            Supplier<Set<Feature>> enabled,
            Supplier<CompletableFuture<?>> catchUp,
            ScheduledExecutorService timer) {
        this.blank = blank;
        this.features = features;
        this.enabled = enabled;
        this.catchUp = catchUp;
        later = task -> timer.schedule(task, RETRY_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** A blank member of an older root hears of another leader before it could win an election. */
    public void leaderChanged(@Nullable Leader leader) {
        if (leader == null || leaderSeen.getAndSet(true) || !blank || !leader.isSelf()) return;
        for (Feature feature : Feature.values()) {
            if (feature.atFounding) enable(feature);
        }
    }

    /** Fails with {@code CONFLICT} if the feature is off. {@code what} names what needs it. */
    public CompletableFuture<Void> require(Feature feature, String what) {
        return require(feature, what, System.nanoTime());
    }

    private CompletableFuture<Void> require(Feature feature, String what, long sinceNanos) {
        if (enabled.get().contains(feature)) return completedFuture(null);
        return catchUp.get().thenCompose(current -> {
            if (enabled.get().contains(feature)) return completedFuture(null);
            if (blank && System.nanoTime() - sinceNanos < WAIT_NANOS)
                return completedFuture(feature).thenComposeAsync(same -> require(same, what, sinceNanos), later);
            throw new CinnabarException(
                    ErrorCode.CONFLICT,
                    "%s needs a feature that is off; upgrade every node, then run `cinnabar feature enable %s`"
                            .formatted(what, feature.label()));
        });
    }

    private void enable(Feature feature) {
        if (enabled.get().contains(feature)) return;
        features.enable(feature).whenComplete((done, notYet) -> {
            if (notYet != null) later.execute(() -> enable(feature));
        });
    }
}
