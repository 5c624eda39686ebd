package dev.cinnabar.gateway.memcached;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.util.function.LongConsumer;

/** Holds the parts of a batch that is answered piece by piece to one index. Used by one thread at a time. */
final class BatchIndex {
    /** The check of a read that stands alone. */
    static final LongConsumer ANY = index -> {};

    private static final long NONE = -1;

    private long first = NONE;
    private boolean moved;

    void partShows(long index) {
        if (first == NONE) first = index;
        moved |= index != first;
    }

    /** Fails, before the client is told that its batch is complete, unless all parts showed one index. */
    void requireOne() {
        if (moved) {
            throw new CinnabarException(
                    ErrorCode.UNAVAILABLE, "the database changed during a pause in this batch; send it again, at once");
        }
    }

    void lastPartShows(long index) {
        partShows(index);
        requireOne();
    }
}
