package dev.cinnabar.core.read;

import java.nio.ByteBuffer;
import java.util.List;

/**
 * Consecutive bytes of a value: what remains of each buffer, in order. The arrays behind them may be shared, so they
 * must not be written to.
 *
 * @param tier the farthest that was needed
 */
public record Piece(List<ByteBuffer> buffers, Tier tier) {
    public int length() {
        int length = 0;
        for (ByteBuffer buffer : buffers) length += buffer.remaining();
        return length;
    }
}
