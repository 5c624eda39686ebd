package dev.cinnabar.core.admin;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.log.LogRecord;
import java.util.concurrent.CompletableFuture;

/** A root as the mirror of another: it has that one's log, which a bridge brings, and takes no other writes. */
public interface Mirroring {
    /** The largest record, with room for what is around it. */
    int OFFER_BYTES_MAX = LogRecord.BYTES_MAX + 1024;

    /**
     * The end of mirroring.
     *
     * @param index the last transaction of the source that it has
     * @param changed false if it had been promoted before
     * @param confirmed whether it is known to have all that the source had committed when the promotion was asked for
     * @param asOfMillis it has all that the source had committed by this time; 0 if unknown
     */
    record Promotion(DatabaseId database, long index, boolean changed, boolean confirmed, long asOfMillis) {}

    /** Takes a bridge's encoded offer, and answers with where this root stands. The caller's thread checks the bytes. */
    CompletableFuture<byte[]> offer(byte[] offer);

    /** Makes this an ordinary root. Fails with {@code CONFLICT} if it is no mirror, or has not reached {@code minIndex}. */
    CompletableFuture<Promotion> promote(long minIndex);
}
