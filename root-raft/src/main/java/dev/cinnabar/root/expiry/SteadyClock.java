package dev.cinnabar.root.expiry;

import dev.cinnabar.root.state.Moment;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * Counts the time that has passed in a root, whatever its members' wall clocks do. It runs on the monotonic clock,
 * and followers set theirs by the leader's, so the next leader goes on where the last one stopped.
 *
 * <p>Only a member that must lead before it has heard from a leader consults the wall clock, to learn how long it
 * was down.
 */
public final class SteadyClock {
    private final LongSupplier wallMillis;
    private final LongSupplier nanos;
    private final Supplier<Moment> mark;
    private boolean set;
    private long readingMillis;
    private long readAtNanos;

    /** {@code mark} gives the last moment that the state has recorded. */
    public SteadyClock(LongSupplier wallMillis, LongSupplier nanos, Supplier<Moment> mark) {
        this.wallMillis = wallMillis;
        this.nanos = nanos;
        this.mark = mark;
    }

    /** For the leader. */
    public synchronized Moment now() {
        long wall = wallMillis.getAsLong();
        if (!set) setTo(mark.get().steadyAt(wall));
        return new Moment(wall, readingMillis + TimeUnit.NANOSECONDS.toMillis(nanos.getAsLong() - readAtNanos));
    }

    synchronized void setTo(long steadyMillis) {
        set = true;
        readingMillis = steadyMillis;
        readAtNanos = nanos.getAsLong();
    }
}
