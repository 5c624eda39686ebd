package dev.cinnabar.ops.node;

import dev.cinnabar.ops.config.Values;
import dev.cinnabar.proxy.cache.CacheSettings;
import java.time.Duration;
import picocli.CommandLine.Option;

/** Which values a proxy or a relay keeps. */
final class CacheOptions {
    @Option(
            names = "--cache-size",
            paramLabel = "SIZE",
            defaultValue = "10GB",
            converter = Values.Size.class,
            order = 40,
            description = "The most values kept on disk (default: 10GB).")
    long sizeBytes;

    @Option(
            names = "--recent-window",
            paramLabel = "TIME",
            defaultValue = "10m",
            converter = Values.Time.class,
            order = 41,
            description = "Keep newly written values this long; 0s keeps only those of held keys (default: 10m).")
    Duration recentWindow;

    @Option(
            names = "--retention",
            paramLabel = "TIME",
            defaultValue = "3d",
            converter = Values.Time.class,
            order = 42,
            description = "Keep a value this long after its last use (default: 3d).")
    Duration retention;

    @Option(
            names = "--shard-retention",
            paramLabel = "TIME",
            defaultValue = "30d",
            converter = Values.Time.class,
            order = 43,
            description = "The same for values of this node's own shard (default: 30d).")
    Duration shardRetention;

    CacheSettings settings() {
        return new CacheSettings(sizeBytes, recentWindow, retention, shardRetention);
    }
}
