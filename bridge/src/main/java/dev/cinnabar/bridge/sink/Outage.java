package dev.cinnabar.bridge.sink;

import dev.cinnabar.core.CinnabarException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Failures in a row: each is waited out for longer, and the log hears of them twice a minute. */
public final class Outage {
    private static final Logger LOG = LoggerFactory.getLogger(Outage.class);
    private static final long FIRST_PAUSE_MILLIS = 50;
    private static final long PAUSE_MILLIS_MAX = 2000;
    private static final long REMINDER_NANOS = TimeUnit.SECONDS.toNanos(30);
    private static final LongAdder RETRIES = new LongAdder();

    private long pauseMillis = FIRST_PAUSE_MILLIS;
    private long reminderNanos = System.nanoTime();

    /** The failures waited out so far in this process, which runs one bridge. */
    public static long retries() {
        return RETRIES.sum();
    }

    public void waitOut(String what, Exception failure) {
        RETRIES.increment();
        if (!Thread.currentThread().isInterrupted() && System.nanoTime() - reminderNanos >= 0) {
            LOG.warn("{}, and will try again: {}", what, CinnabarException.describe(failure));
            reminderNanos = System.nanoTime() + REMINDER_NANOS;
        }
        Pause.of(Duration.ofMillis(pauseMillis));
        pauseMillis = Math.min(2 * pauseMillis, PAUSE_MILLIS_MAX);
    }
}
