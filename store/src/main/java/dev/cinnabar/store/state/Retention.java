package dev.cinnabar.store.state;

import java.time.Duration;

/** How long superseded values and the log are kept, and at most how much of each. */
public record Retention(Duration history, long historyBytes, Duration log, long logBytes) {
    /** For a node that keeps neither. */
    public static final Retention NONE = new Retention(Duration.ZERO, Duration.ZERO, 0);

    /** History is limited only by its age. */
    public Retention(Duration history, Duration log, long logBytes) {
        this(history, Long.MAX_VALUE, log, logBytes);
    }
}
