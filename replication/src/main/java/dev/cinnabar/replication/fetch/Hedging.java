package dev.cinnabar.replication.fetch;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * Decides when a slow fetch is also sent to the next upstream. The delay follows each upstream's own
 * round trips, as TCP's retransmission timer does, and a budget keeps hedges from doubling the load on
 * upstreams that are all slow at once.
 */
final class Hedging {
    /** One hedge is earned by this many fetches. */
    static final int FETCHES_PER_HEDGE = 10;

    static final int BURST = 20;
    private static final int UPSTREAMS_MAX = 256;

    private record RoundTrip(long meanNanos, long deviationNanos) {}

    private final long floorNanos;
    private final Map<Long, RoundTrip> roundTrips = new HashMap<>();
    private int credit = BURST * FETCHES_PER_HEDGE;

    Hedging(Duration floor) {
        floorNanos = floor.toNanos();
    }

    /** Counts one fetch to this upstream, and returns how long it may take before it is hedged. */
    synchronized long sending(long nodeId) {
        credit = Math.min(credit + 1, BURST * FETCHES_PER_HEDGE);
        RoundTrip known = roundTrips.get(nodeId);
        // Until something is known, allow for a replica on another continent.
        long usual =
                known == null ? TimeUnit.MILLISECONDS.toNanos(300) : known.meanNanos() + 4 * known.deviationNanos();
        return Math.max(floorNanos, usual);
    }

    synchronized void answered(long nodeId, long nanos) {
        if (roundTrips.size() > UPSTREAMS_MAX) roundTrips.clear();
        roundTrips.merge(
                nodeId,
                new RoundTrip(nanos, nanos / 2),
                (old, first) -> new RoundTrip(
                        old.meanNanos() + (nanos - old.meanNanos()) / 8,
                        old.deviationNanos() + (Math.abs(nanos - old.meanNanos()) - old.deviationNanos()) / 4));
    }

    synchronized boolean tryHedge() {
        if (credit < FETCHES_PER_HEDGE) return false;
        credit -= FETCHES_PER_HEDGE;
        return true;
    }
}
