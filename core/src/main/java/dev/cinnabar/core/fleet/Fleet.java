package dev.cinnabar.core.fleet;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/**
 * A node and all that are connected below it; on a root, also the other members and all below those. No method blocks,
 * and each ends within a few seconds of its timeout.
 */
public interface Fleet {
    /** Names every node, as far as there is room. The answer may be a second old. */
    CompletableFuture<Findings> list();

    /**
     * Waits until every node has the index, and names those that do not.
     *
     * @param delayedToo whether to wait also for rings that are delayed more than this node. For an index that has been
     *     released, it always does
     */
    CompletableFuture<Findings> await(long index, boolean delayedToo, Duration timeout);

    /**
     * Compares every node with this one, and names those that are not found equal. It does so at this one's index, and
     * for a delayed ring at the ring's.
     */
    CompletableFuture<Findings> verify(Verification how, Duration timeout);
}
