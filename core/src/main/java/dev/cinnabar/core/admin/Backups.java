package dev.cinnabar.core.admin;

import dev.cinnabar.core.Head;
import java.util.concurrent.CompletableFuture;

/** Backups of a live root. A backup is a file, which is read in pages under a lease. No method blocks. */
public interface Backups {
    /** A member's promise to keep its state as of {@code head}, for as long as pages are being asked for. */
    record Lease(String id, Head head) {}

    /** Pins a state that has all that was committed before the call. Fails with {@code OVERLOADED}. */
    CompletableFuture<Lease> begin();

    /**
     * The next part of the file, or no bytes at its end. Fails with {@code GONE} once the lease has ended.
     *
     * @param offset where the last page ended, or where it began, to get it again
     */
    CompletableFuture<byte[]> page(String lease, long offset);

    /** Ends a lease ahead of its expiry. One that has already ended is no error. */
    CompletableFuture<Void> end(String lease);
}
