package dev.cinnabar.store;

import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Decides which superseded values are old enough to prune.
 *
 * <p>History runs from when this node superseded a value, not from when the root did: a replica that
 * catches up on a day's log must still answer the proxies that are catching up behind it. So it
 * samples where the node stood over time, and prunes only what had been applied one retention ago.
 * After a restart that takes one retention to learn again.
 */
final class HistoryClock {
    private static final int SAMPLES = 64;

    private record Sample(long takenMillis, long commitMillis) {}

    private final long retentionMillis;
    private final Deque<Sample> samples = new ArrayDeque<>();
    private long prunableBefore;

    HistoryClock(long retentionMillis) {
        this.retentionMillis = retentionMillis;
    }

    /** Values superseded by a transaction that was committed before the returned time may go. */
    long prunableBefore(long nowMillis, long headCommitMillis) {
        if (samples.isEmpty() || nowMillis - samples.getLast().takenMillis() >= retentionMillis / SAMPLES) {
            samples.addLast(new Sample(nowMillis, headCommitMillis));
        }
        while (!samples.isEmpty() && nowMillis - samples.getFirst().takenMillis() >= retentionMillis) {
            prunableBefore = samples.removeFirst().commitMillis() + 1;
        }
        return prunableBefore;
    }
}
