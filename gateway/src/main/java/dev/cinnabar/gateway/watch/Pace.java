package dev.cinnabar.gateway.watch;

import java.time.Duration;
import java.util.Arrays;

/** How soon a watcher hears that the index has moved outside its prefix. There are few, so that watchers share timers. */
public record Pace(long millis) {
    public static final Duration MIN = Duration.ofMillis(10);
    public static final Duration MAX = Duration.ofSeconds(5);
    private static final long[] STEPS_MILLIS = {5000, 2000, 1000, 500, 200, 100, 50, 20, 10};

    /** The slowest that is still within {@code wanted}, which is at least {@link #MIN}. */
    public static Pace within(Duration wanted) {
        return new Pace(Arrays.stream(STEPS_MILLIS)
                .filter(millis -> millis <= wanted.toMillis())
                .findFirst()
                .orElseThrow());
    }
}
