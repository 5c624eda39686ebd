package dev.cinnabar.core.write;

import java.util.concurrent.CompletableFuture;

/** Writes on any member of a root. */
public interface Writes {
    /**
     * Never blocks or throws. Completes, on any thread and within a bounded time, once the write is
     * fsynced on a majority. Fails with a {@link CinnabarException}; after any code other than
     * {@code OUTCOME_UNKNOWN}, nothing was written.
     */
    CompletableFuture<WriteResult> write(WriteRequest request);
}
