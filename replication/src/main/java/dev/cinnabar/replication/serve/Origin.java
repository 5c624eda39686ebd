package dev.cinnabar.replication.serve;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.replication.wire.LogMessage;
import java.util.concurrent.CompletableFuture;

/** Where a node's transactions come from: Raft on a root, and an upstream everywhere else. No method blocks. */
public interface Origin {
    Freshness freshness();

    /**
     * Finds, within a bounded time, an index at or past every write acknowledged before the call.
     *
     * @param hops how many nodes have passed the question on
     */
    CompletableFuture<Long> committedIndex(int hops);

    /** The first index that {@link #olderLog} can get. */
    default long olderLogFrom() {
        return Long.MAX_VALUE;
    }

    /** Gets a part of the log that this node does not keep itself. */
    default CompletableFuture<LogMessage.Batch> olderLog(LogMessage.ReadLog request) {
        return failedFuture(
                new CinnabarException(ErrorCode.GONE, "its log no longer has index " + (request.after() + 1)));
    }
}
