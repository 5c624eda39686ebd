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

    /** Waits until every node has the index, and names those that do not. */
    CompletableFuture<Findings> await(long index, Duration timeout);

    /** Compares every node with this one at this one's index, and names those that are not found equal. */
    CompletableFuture<Findings> verify(Verification how, Duration timeout);
}
