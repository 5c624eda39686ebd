package dev.cinnabar.replication.copy;

import dev.cinnabar.replication.wire.LogMessage;
import java.util.concurrent.TimeUnit;

/** Keeps a copy to its rate, and reckons how long it still needs. It is told the time. */
public final class CopyPace {
    /** Small pages spread the source's work evenly, and leave little to fetch again after a cut. */
    private static final int PAGES_PER_SECOND = 8;

    private static final int PAGE_BYTES_MIN = 4 << 10;
    /** So that time spent writing a page is not lost, while time spent cut off is not made up for in a burst. */
    private static final long CREDIT_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

    private final long bytesPerSecond;
    private final long startNanos;
    private final long startKeys;
    private long paidNanos;
    private long bytes;

    /** {@code keys} are already there, from an earlier run. */
    public CopyPace(long bytesPerSecond, long keys, long nowNanos) {
        this.bytesPerSecond = bytesPerSecond;
        startNanos = nowNanos;
        startKeys = keys;
        paidNanos = nowNanos;
    }

    public int pageBytes() {
        if (bytesPerSecond == CopySettings.UNLIMITED) return LogMessage.BATCH_BYTES;
        return (int) Math.max(PAGE_BYTES_MIN, Math.min(LogMessage.BATCH_BYTES, bytesPerSecond / PAGES_PER_SECOND));
    }

    public void received(long count, long nowNanos) {
        bytes += count;
        if (bytesPerSecond == CopySettings.UNLIMITED) return;
        paidNanos = nowNanos
                + Math.max(paidNanos - nowNanos, -CREDIT_NANOS)
                + TimeUnit.SECONDS.toNanos(count) / bytesPerSecond;
    }

    /** How long to wait before the next request. */
    public long restNanos(long nowNanos) {
        return Math.max(0, paidNanos - nowNanos);
    }

    public String progress(long keys, long keysInAll, long nowNanos) {
        String done = "copying: %d of about %d keys".formatted(keys, keysInAll);
        double seconds = (nowNanos + restNanos(nowNanos) - startNanos) / 1e9;
        if (keys <= startKeys || seconds < 1) return done;
        long left = Math.round(Math.max(0, keysInAll - keys) * seconds / (keys - startKeys));
        return "%s at %.1f MB/s, %s left"
                .formatted(done, bytes / seconds / 1e6, left < 120 ? left + " s" : left / 60 + " min");
    }
}
