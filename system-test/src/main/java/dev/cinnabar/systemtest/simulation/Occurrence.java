package dev.cinnabar.systemtest.simulation;

/** What simulations count, to show that they have tried what they claim to. */
enum Occurrence {
    DISCONNECT(Group.FAULTS, "disconnects"),
    PARTITION(Group.FAULTS, "partitions"),
    SLOW_LINK(Group.FAULTS, "slow links"),
    SLOW_DISK(Group.FAULTS, "slow disks"),
    PAUSE(Group.FAULTS, "pauses"),
    CLOCK_JUMP(Group.FAULTS, "clock jumps"),
    RESTART(Group.FAULTS, "restarts"),
    KILL(Group.FAULTS, "kills"),
    POWER_CUT(Group.FAULTS, "power cuts"),
    LOST_DISK(Group.FAULTS, "lost disks"),
    ROTTEN_CACHE(Group.FAULTS, "rotten caches"),
    RESHARDING(Group.FAULTS, "reshardings"),
    RESTORE(Group.FAULTS, "restores"),
    HOLD(Group.FAULTS, "holds of the ring"),

    READ(Group.READS, "checked"),
    MULTI_KEY_READ(Group.READS, "of several keys"),
    MEMORY_READ(Group.READS, "from memory alone"),
    LISTING_PAGE(Group.READS, "pages of listings"),
    MIN_INDEX_READ(Group.READS, "with min_index"),
    CONSISTENT_READ(Group.READS, "consistent"),
    REPLICA_READ(Group.READS, "on replicas"),
    RELAY_READ(Group.READS, "on relays"),
    PROXY_READ(Group.READS, "on proxies"),
    RING_READ(Group.READS, "in a delayed ring"),
    OWED_READ(Group.READS, "that a relay or proxy had to answer from its disk"),
    FAILED_READ(Group.READS, "refused with an error"),

    ABSENT(Group.KEYS, "absent"),
    L1(Group.KEYS, "from L1"),
    L2(Group.KEYS, "from L2"),
    L3(Group.KEYS, "from L3"),
    CHUNKED(Group.KEYS, "with a chunked value"),

    TRANSACTION(Group.FLEET, "transactions"),
    HEAD(Group.FLEET, "heads checked"),
    STALENESS(Group.FLEET, "claims of staleness checked"),
    LOST_WRITES(Group.FLEET, "starts at an earlier index"),
    FIRST_COPY(Group.FLEET, "first copies"),
    FORCED_COPY(Group.FLEET, "copies forced by pruning"),
    ADOPTION(Group.FLEET, "adoptions"),
    MERGED_MISS(Group.FLEET, "merged misses"),
    PREFETCH(Group.FLEET, "prefetched values"),
    HEDGE(Group.FLEET, "hedged fetches"),
    EVICTION(Group.FLEET, "evictions from caches"),
    MEMORY_EVICTION(Group.FLEET, "from memory");

    enum Group {
        FAULTS,
        READS,
        KEYS,
        FLEET
    }

    final Group group;
    final String label;

    Occurrence(Group group, String label) {
        this.group = group;
        this.label = label;
    }
}
