package dev.cinnabar.proxy.cache;

import java.time.Duration;

/**
 * How much a cache keeps, and for how long.
 *
 * @param recentWindow how long a newly written value is kept although nobody has read it
 * @param retention how long a value is kept after its last use
 * @param shardRetention the same for a value of this host's shard
 */
public record CacheSettings(long sizeBytes, Duration recentWindow, Duration retention, Duration shardRetention) {
    /** Of the command and of an embedded proxy alike. */
    public static final CacheSettings DEFAULT =
            new CacheSettings(10_000_000_000L, Duration.ofMinutes(10), Duration.ofDays(3), Duration.ofDays(30));
}
