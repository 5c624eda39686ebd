package dev.cinnabar.store.state;

import java.time.Duration;

/** How long superseded values and the log are kept, and at most how much of the log. */
public record Retention(Duration history, Duration log, long logBytes) {
    /** For a node that keeps neither. */
    public static final Retention NONE = new Retention(Duration.ZERO, Duration.ZERO, 0);
}
