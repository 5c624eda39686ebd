package dev.cinnabar.core.read;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.Limits;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * One version of a key, to be read a piece at a time. It pins nothing, so it needs no closing, and a slow reader costs
 * the node only the pieces that it has asked for.
 *
 * @param flags unsigned
 * @param tier where a small value was found, or the list of a large one's chunks
 */
public record OpenValue(long version, int flags, long deadlineMillis, int length, Tier tier, Pieces pieces) {
    /** Any thread may ask, for any range, in any order. */
    @FunctionalInterface
    public interface Pieces {
        /**
         * The next bytes of a range that is not empty: at least one, and at most {@link Limits#INLINE_BYTES_MAX}. Only the
         * chunks that they lie in are loaded. They are always this version's; once that has been superseded and has left
         * the history, the read may fail with {@code UNAVAILABLE}. Never blocks.
         *
         * @param until the offset after the range's last byte
         */
        CompletableFuture<Piece> read(int from, int until);
    }

    public static OpenValue of(Item item) {
        byte[] value = item.value();
        Pieces slices = (from, until) ->
                completedFuture(new Piece(List.of(ByteBuffer.wrap(value, from, until - from)), item.tier()));
        return new OpenValue(item.version(), item.flags(), item.deadlineMillis(), value.length, item.tier(), slices);
    }
}
