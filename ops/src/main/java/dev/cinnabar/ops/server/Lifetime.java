package dev.cinnabar.ops.server;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** How a process that runs nodes ends: in good order on a signal, and at once when it cannot be trusted to go on. */
public final class Lifetime {
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(30);

    private final CountDownLatch stopAsked = new CountDownLatch(1);

    private Lifetime() {}

    /** The calling thread must wait in {@link #awaitStop}, then close what it opened and halt the JVM. */
    public static Lifetime begin() {
        var lifetime = new Lifetime();
        Thread owner = Thread.currentThread();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> lifetime.stop(owner), "stop"));
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            if (failure instanceof Error) fail(failure);
            else log().error("the thread {} failed", thread.getName(), failure);
        });
        return lifetime;
    }

    public void awaitStop() {
        awaitStop(Duration.ofNanos(Long.MAX_VALUE));
    }

    /** Returns whether the process is to stop. */
    public boolean awaitStop(Duration timeout) {
        try {
            return stopAsked.await(timeout.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return true;
        }
    }

    /** Closes nothing: every node recovers from a kill, and one that has failed must not answer again. */
    public static void fail(Throwable cause) {
        try {
            log().error("stopping", cause);
        } finally {
            Runtime.getRuntime().halt(1);
        }
    }

    private void stop(Thread owner) {
        stopAsked.countDown();
        try {
            owner.join(STOP_TIMEOUT.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        fail(new CinnabarException(
                ErrorCode.UNAVAILABLE,
                "the node did not close within " + STOP_TIMEOUT.toSeconds()
                        + " s; it will recover when it next starts"));
    }

    /** Not a constant, so that signals are handled before the time is spent on setting up logging. */
    private static Logger log() {
        return LoggerFactory.getLogger(Lifetime.class);
    }
}
