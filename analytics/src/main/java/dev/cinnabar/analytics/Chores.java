package dev.cinnabar.analytics;

import dev.cinnabar.core.CinnabarException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Work that is repeated on a thread of its own, whatever fails. A failure is logged when it begins and when it ends. */
final class Chores implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Chores.class);
    private static final Duration RETRY_MIN = Duration.ofMillis(250);

    private final CountDownLatch stop = new CountDownLatch(1);
    private final Map<String, String> failures = new ConcurrentSkipListMap<>();

    /** {@code step} returns how long to pause before the next. After failures the pause doubles, up to {@code retryMax}. */
    void repeat(String what, Duration retryMax, Supplier<Duration> step) {
        var thread = new Thread(() -> run(what, retryMax, step), "collector");
        thread.setDaemon(true);
        thread.start();
    }

    Optional<String> problem() {
        return failures.entrySet().stream()
                .findFirst()
                .map(failure -> "cannot " + failure.getKey() + ": " + failure.getValue());
    }

    int failing() {
        return failures.size();
    }

    /** Does not wait for a step that is under way: each may be cut off anywhere. */
    @Override
    public void close() {
        stop.countDown();
    }

    private void run(String what, Duration retryMax, Supplier<Duration> step) {
        Duration retry = RETRY_MIN;
        try {
            for (Duration pause = Duration.ZERO; !stop.await(pause.toNanos(), TimeUnit.NANOSECONDS); ) {
                Optional<Duration> asked = attempt(what, step);
                pause = asked.orElse(retry);
                retry = asked.isPresent() ? RETRY_MIN : retry.multipliedBy(2);
                if (retry.compareTo(retryMax) > 0) retry = retryMax;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private Optional<Duration> attempt(String what, Supplier<Duration> step) {
        try {
            Duration pause = step.get();
            if (failures.remove(what) != null) LOG.info("able to {} again", what);
            return Optional.of(pause);
        } catch (RuntimeException e) {
            String why = CinnabarException.describe(e);
            if (failures.put(what, why) == null && stop.getCount() > 0)
                LOG.warn("cannot {}, and will keep trying: {}", what, why, e instanceof CinnabarException ? null : e);
            return Optional.empty();
        }
    }
}
