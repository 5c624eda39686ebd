package dev.cinnabar.core.write;

import dev.cinnabar.core.Limits;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Writes on any member of a root. */
public interface Writes {
    /**
     * Never blocks or throws. Completes, on any thread and within a bounded time, once the write is
     * fsynced on a majority. Fails with a {@link CinnabarException}; after any code other than
     * {@code OUTCOME_UNKNOWN}, nothing was written.
     */
    CompletableFuture<WriteResult> write(WriteRequest request);

    /**
     * Begins a write whose one op is a put, and whose value is yet to come and longer than {@link
     * Limits#INLINE_BYTES_MAX}. It costs nothing before its first part. Empty if values are only taken whole.
     */
    default Optional<Upload> upload(WriteRequest withoutValue) {
        return Optional.empty();
    }
}
