package dev.cinnabar.ops.node;

import dev.cinnabar.ops.config.Values;
import dev.cinnabar.relay.RelaySettings;
import picocli.CommandLine.Option;

/** How a relay serves its data centre. */
final class SiteOptions {
    @Option(
            names = "--shards",
            paramLabel = "N",
            defaultValue = "1",
            converter = Values.Shards.class,
            order = 31,
            description = "Physical shards in this data centre: a power of two up to 1024 (default: 1).")
    int shards;

    @Option(
            names = "--active-relays",
            paramLabel = "N",
            defaultValue = "2",
            converter = Values.Count.class,
            order = 32,
            description = "How many of the data centre's relays are active; the rest stand by (default: 2).")
    int activeRelays;

    @Option(
            names = "--prefetch",
            paramLabel = "BOOL",
            arity = "0..1",
            defaultValue = "true",
            fallbackValue = "true",
            order = 33,
            description = "Publish a resolved miss to every proxy; if false, only to its shard (default: true).")
    boolean prefetch;

    @Option(
            names = "--shard-lookups",
            paramLabel = "BOOL",
            arity = "0..1",
            defaultValue = "true",
            fallbackValue = "true",
            order = 34,
            description = "Ask a key's shard first; if false, every miss goes to a replica (default: true).")
    boolean shardLookups;

    @Option(
            names = "--log-size",
            paramLabel = "SIZE",
            defaultValue = "1GB",
            converter = Values.Size.class,
            order = 35,
            description = "The most log that is kept for proxies (default: 1GB).")
    long logBytes;

    RelaySettings settings(String site) {
        return new RelaySettings(site, shards, activeRelays, prefetch, shardLookups, logBytes);
    }
}
