package dev.cinnabar.replication.counts;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How a node counts reads.
 *
 * @param enabled if false, it still passes on the counts of others, and reports that it has none of its own
 * @param site null to take its relay's
 * @param interval how often it spools and sends
 * @param spoolBytes the most that waits on its disk
 */
public record CountSettings(boolean enabled, @Nullable String site, Duration interval, long spoolBytes) {
    public static final String DEFAULT_SITE = "default";
    public static final CountSettings DEFAULT = new CountSettings(true, null, Duration.ofSeconds(10), 1_000_000_000);

    public CountSettings every(Duration other) {
        return new CountSettings(enabled, site, other, spoolBytes);
    }
}
