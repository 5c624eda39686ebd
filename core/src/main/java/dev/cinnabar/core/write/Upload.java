package dev.cinnabar.core.write;

import java.util.concurrent.CompletableFuture;

/**
 * A large value on its way to the root, a part at a time. Nothing shows until {@link #commit}.
 *
 * <p>No method blocks or throws. The caller waits for each part before it gives the next, which is what holds a fast
 * sender back. After a failure the upload is over.
 */
public interface Upload {
    /** Large enough to fill a Raft entry, and small enough for many uploads to hold one each. */
    int PART_BYTES = 512 << 10;

    /** Takes over the array. If this fails, nothing was written. */
    CompletableFuture<Void> append(byte[] part);

    /** Appends the last part, which may be empty, and makes the write. As {@link Writes#write}. */
    CompletableFuture<WriteResult> commit(byte[] lastPart);

    /** Frees what the root has kept for it. May be called at any time; after {@link #commit} it does nothing. */
    void abandon();
}
