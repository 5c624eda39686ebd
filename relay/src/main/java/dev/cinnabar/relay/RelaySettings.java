package dev.cinnabar.relay;

/**
 * How a relay serves its data centre.
 *
 * @param site only relays with the same one form a data centre
 * @param prefetch whether a resolved miss goes to every proxy, and not only to those of its shard
 * @param shardLookups whether the data centre's caches are asked before a replica
 * @param logBytes how much of the log it keeps
 */
public record RelaySettings(
        String site, int shards, int activeRelays, boolean prefetch, boolean shardLookups, long logBytes) {}
