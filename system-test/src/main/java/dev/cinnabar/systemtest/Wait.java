package dev.cinnabar.systemtest;

import static org.awaitility.Awaitility.await;

import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.concurrent.Callable;

/** Waiting on a condition, never for a time. */
public final class Wait {
    private Wait() {}

    /** Polls for at most {@link Sandbox#PATIENCE}. A node that cannot be reached counts as "not yet". */
    public static void until(String what, Callable<Boolean> condition) {
        await(what)
                .atMost(Sandbox.PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(25))
                .pollInSameThread()
                .dontCatchUncaughtExceptions()
                .ignoreException(UncheckedIOException.class)
                .until(condition);
    }
}
