package dev.cinnabar.root.quota;

import dev.cinnabar.core.admin.Quota;
import java.util.concurrent.TimeUnit;

/**
 * Gives one producer's writes their turns, by the generic cell rate algorithm. It is told the time.
 *
 * <p>A write pays after its turn, so one of any size gets through, and those behind it wait the longer.
 */
final class Pace {
    /** A producer that has been idle may use this much of its quota at once. */
    private static final long BURST_NANOS = TimeUnit.SECONDS.toNanos(1);

    /** The backlog: a write whose turn would be later is refused. */
    static final long WAIT_NANOS_MAX = TimeUnit.SECONDS.toNanos(10);

    /** Far from overflow, whatever the quota. */
    private static final long COST_NANOS_MAX = TimeUnit.DAYS.toNanos(365);

    final Quota quota;

    /** When all that has had a turn will have been paid for. */
    private long writesPaidNanos;

    private long bytesPaidNanos;

    Pace(Quota quota, long nowNanos) {
        this.quota = quota;
        writesPaidNanos = nowNanos - BURST_NANOS;
        bytesPaidNanos = nowNanos - BURST_NANOS;
    }

    /**
     * How long the write must wait. Past {@link #WAIT_NANOS_MAX} it has no turn, and costs nothing. With no {@code writes},
     * these are further bytes of one that has had its turn.
     */
    long reserve(long writes, long bytes, long nowNanos) {
        if (writes == 0) {
            bytesPaidNanos = charge(bytesPaidNanos, nowNanos, bytes, quota.bytesPerSecond());
            return 0;
        }
        long waitNanos = Math.max(0, Math.max(writesPaidNanos - nowNanos, bytesPaidNanos - nowNanos));
        if (waitNanos > WAIT_NANOS_MAX) return waitNanos;
        long turnNanos = nowNanos + waitNanos;
        writesPaidNanos = charge(writesPaidNanos, turnNanos, writes, quota.writesPerSecond());
        bytesPaidNanos = charge(bytesPaidNanos, turnNanos, bytes, quota.bytesPerSecond());
        return waitNanos;
    }

    private static long charge(long paidNanos, long turnNanos, long amount, long perSecond) {
        long costNanos = perSecond == Quota.UNLIMITED
                ? 0
                : Math.min(COST_NANOS_MAX, TimeUnit.SECONDS.toNanos(amount) / perSecond);
        return turnNanos + Math.max(paidNanos - turnNanos, -BURST_NANOS) + costNanos;
    }
}
