package dev.cinnabar.bridge.sink;

import java.time.Duration;
import java.util.concurrent.CancellationException;

/** The one way in which a bridge waits, so that interrupting its thread stops it. */
public final class Pause {
    private Pause() {}

    /** Throws {@link CancellationException} if the thread is interrupted. */
    public static void of(Duration time) {
        try {
            Thread.sleep(time.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CancellationException("the bridge was stopped");
        }
    }
}
