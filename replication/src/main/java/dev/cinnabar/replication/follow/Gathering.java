package dev.cinnabar.replication.follow;

import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * Decides when a proxy lets the log gather. A commit costs its readers' cores much the same for one small transaction
 * as for several, so a stream of them is applied a few milliseconds at a time. A lone write never waits, and neither
 * does a backlog. No I/O; it is told the time.
 */
final class Gathering {
    static final long REST_NANOS = TimeUnit.MILLISECONDS.toNanos(4);

    /** Commits that follow each other this closely are a stream. */
    private static final long STREAM_NANOS = TimeUnit.MICROSECONDS.toNanos(1200);

    /** A commit of this size is worth its cost already. */
    private static final int AMPLE_BYTES = 64 << 10;

    private long lastNanos;
    private boolean resting;

    Gathering(long nowNanos) {
        lastNanos = nowNanos - STREAM_NANOS;
    }

    /** How long to wait after a commit that has just ended. */
    long restNanos(List<byte[]> records, long nowNanos) {
        long bytes = 0;
        for (byte[] record : records) bytes += record.length;
        boolean stream = nowNanos - lastNanos < STREAM_NANOS || (resting && records.size() > 1);
        lastNanos = nowNanos;
        resting = stream && bytes < AMPLE_BYTES;
        return resting ? REST_NANOS : 0;
    }
}
