package dev.cinnabar.replication.ring;

import dev.cinnabar.core.rollout.RolloutNews;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How a replica holds the log back.
 *
 * @param duration how long after its commit a transaction is due; zero on a node that applies the log as it arrives
 * @param aheadBytesMax how much of the log may wait on disk, though there is always room for a step
 */
public record Delay(Duration duration, long aheadBytesMax, Amendment amendment) {
    public static final Delay NONE = new Delay(Duration.ZERO, 0);

    /** Adds this node's own holds to the root's. It runs before each decision, and must not block. */
    @FunctionalInterface
    public interface Amendment {
        RolloutNews amend(RolloutNews heard, long rootIndex);
    }

    public Delay(Duration duration, long aheadBytesMax) {
        this(duration, aheadBytesMax, (heard, rootIndex) -> heard);
    }

    /** Null without news, when nothing is due. */
    public @Nullable Schedule schedule(@Nullable RolloutNews heard, long rootIndex) {
        if (heard == null) return null;
        RolloutNews news = amendment.amend(heard, rootIndex);
        return new Schedule(duration.toMillis(), news.state(), news.asOfMillis());
    }
}
