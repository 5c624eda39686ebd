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
            converter = Values.Size.class,
            order = 40,
            description = "The most values kept on disk (default: 10GB).")
    long sizeBytes = CacheSettings.DEFAULT.sizeBytes();

    @Option(
            names = "--recent-window",
            paramLabel = "TIME",
            converter = Values.Time.class,
            order = 41,
            description = "Keep newly written values this long; 0s keeps only those of held keys (default: 10m).")
    Duration recentWindow = CacheSettings.DEFAULT.recentWindow();

    @Option(
            names = "--retention",
            paramLabel = "TIME",
            converter = Values.Time.class,
            order = 42,
            description = "Keep a value this long after its last use (default: 3d).")
    Duration retention = CacheSettings.DEFAULT.retention();

    @Option(
            names = "--shard-retention",
            paramLabel = "TIME",
            converter = Values.Time.class,
            order = 43,
            description = "The same for values of this node's own shard (default: 30d).")
    Duration shardRetention = CacheSettings.DEFAULT.shardRetention();

    CacheSettings settings() {
        return new CacheSettings(sizeBytes, recentWindow, retention, shardRetention);
    }
}
