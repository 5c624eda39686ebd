package dev.cinnabar.root.raft;

import java.time.Duration;

/**
 * How far the Raft log may grow before a snapshot is taken. The log is then cut at the snapshot
 * before, so a member that was away briefly still catches up from it.
 */
public record SnapshotPolicy(long entries, long bytes) {
    /** A restart reads through this much in a second or two. The property is for tests that need many snapshots. */
    public static final SnapshotPolicy DEFAULT =
            new SnapshotPolicy(100_000, Long.getLong("cinnabar.snapshotBytes", 256 << 20));

    /** A snapshot keeps the store's old files on disk, so a quiet root renews it too. */
    static final Duration PERIOD = Duration.ofMinutes(30);
}
