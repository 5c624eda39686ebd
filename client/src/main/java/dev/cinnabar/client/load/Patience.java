package dev.cinnabar.client.load;

import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.core.Text;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/** One call's waiting for the loads of others. Each method throws once the time is up, or on an interrupt. */
final class Patience {
    private static final long PAUSE_NANOS_MIN = TimeUnit.MILLISECONDS.toNanos(4);
    private static final long PAUSE_NANOS_MAX = TimeUnit.MILLISECONDS.toNanos(250);

    private final String key;
    private final Duration waitMax;
    private final long deadlineNanos;
    private long pauseNanos = PAUSE_NANOS_MIN;

    Patience(String key, Duration waitMax) {
        this.key = key;
        this.waitMax = waitMax;
        deadlineNanos = System.nanoTime() + waitMax.toNanos();
    }

    void await(CountDownLatch done) {
        try {
            if (!done.await(leftNanos(), TimeUnit.NANOSECONDS)) throw exhausted();
        } catch (InterruptedException e) {
            throw interrupted(e);
        }
    }

    /** Longer each time, and at random, so that a fleet's waiters do not all reach for a free lease at once. */
    void pause() {
        long nanos = ThreadLocalRandom.current().nextLong(pauseNanos / 2, pauseNanos);
        pauseNanos = Math.min(PAUSE_NANOS_MAX, pauseNanos + pauseNanos / 2);
        try {
            TimeUnit.NANOSECONDS.sleep(Math.min(nanos, leftNanos()));
        } catch (InterruptedException e) {
            throw interrupted(e);
        }
    }

    private long leftNanos() {
        long left = deadlineNanos - System.nanoTime();
        if (left <= 0) throw exhausted();
        return left;
    }

    private CinnabarClientException exhausted() {
        return new CinnabarClientException(
                Code.UNAVAILABLE,
                "another caller is still loading %s after %d ms; retry, or raise the loader's maxWait"
                        .formatted(Text.quote(key), waitMax.toMillis()));
    }

    private static CinnabarClientException interrupted(InterruptedException cause) {
        Thread.currentThread().interrupt();
        return new CinnabarClientException(Code.UNAVAILABLE, "the thread was interrupted", cause);
    }
}
