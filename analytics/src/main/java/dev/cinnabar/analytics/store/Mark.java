package dev.cinnabar.analytics.store;

import dev.cinnabar.core.DatabaseId;
import java.time.Duration;

/** The root had this index at this time. So a key whose version is no greater is at least that old. */
public record Mark(DatabaseId database, long seenMillis, long index) {
    /** A running collector makes one at least this often, and sooner when the index moves. */
    public static final Duration PERIOD_MAX = Duration.ofMinutes(10);
}
