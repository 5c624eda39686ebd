package dev.cinnabar.client;

import static java.util.Objects.requireNonNull;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How new the state that answers a read must be. However new it is, a read shows the database at one index. */
public final class Freshness {
    private static final Freshness RECENT = new Freshness(false, null);
    private static final Freshness CONSISTENT = new Freshness(true, null);

    private final boolean consistent;
    private final @Nullable Position minimum;

    private Freshness(boolean consistent, @Nullable Position minimum) {
        this.consistent = consistent;
        this.minimum = minimum;
    }

    /** The reader's own state, which may trail the root. The default, and it needs no root. */
    public static Freshness recent() {
        return RECENT;
    }

    /** Everything that was committed before the read began. It costs a round trip to the root. */
    public static Freshness consistent() {
        return CONSISTENT;
    }

    /** This position or a later one. If the database has been restored since, the read fails: {@code WRONG_DATABASE}. */
    public static Freshness atLeast(Position minimum) {
        return new Freshness(false, requireNonNull(minimum));
    }

    /** Whether this is {@link #consistent()}. */
    public boolean isConsistent() {
        return consistent;
    }

    /** The position given to {@link #atLeast}. */
    public Optional<Position> minimum() {
        return Optional.ofNullable(minimum);
    }
}
