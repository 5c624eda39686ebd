package dev.cinnabar.ops.node;

import dev.cinnabar.ops.config.Values;
import dev.cinnabar.replication.counts.CountSettings;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How a node of any role counts reads, and for which site. */
final class CountOptions {
    private static final Duration INTERVAL_MIN = Duration.ofMillis(100);
    private static final Duration INTERVAL_MAX = Duration.ofMinutes(5);
    private static final long BYTES_MIN = 10_000_000;

    @Option(
            names = "--site",
            paramLabel = "NAME",
            converter = Values.Name.class,
            order = 24,
            description = "The data centre's name. Relays of different sites never work together"
                    + " (default: a proxy's is its relay's; else default).")
    @Nullable
    String site;

    @Option(
            names = "--count-reads",
            paramLabel = "BOOL",
            arity = "0..1",
            defaultValue = "true",
            fallbackValue = "true",
            order = 70,
            description = "Count each key that clients read here; if false, reports show a gap (default: true).")
    boolean enabled;

    @Option(
            names = "--counts-interval",
            paramLabel = "TIME",
            defaultValue = "10s",
            converter = Values.Time.class,
            order = 71,
            description = "How often counts are stored and sent up, from 100ms to 5m (default: 10s).")
    Duration interval;

    @Option(
            names = "--counts-size",
            paramLabel = "SIZE",
            defaultValue = "1GB",
            converter = Values.Size.class,
            order = 72,
            description = "The most disk for counts that wait, at least 10MB (default: 1GB).")
    long spoolBytes;

    String siteOrDefault() {
        return site == null ? CountSettings.DEFAULT_SITE : site;
    }

    CountSettings settings(ProcessOptions process) {
        if (interval.compareTo(INTERVAL_MIN) < 0 || interval.compareTo(INTERVAL_MAX) > 0)
            throw process.wrongUsage("--counts-interval is out of range; choose from 100ms to 5m");
        if (spoolBytes < BYTES_MIN) throw process.wrongUsage("--counts-size is too little; give at least 10MB");
        return new CountSettings(enabled, site, interval, spoolBytes);
    }
}
