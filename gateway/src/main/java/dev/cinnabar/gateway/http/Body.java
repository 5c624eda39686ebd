package dev.cinnabar.gateway.http;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.write.Upload;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.gateway.flow.Budget;
import io.netty.buffer.ByteBuf;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A request's body, paid for from the request budget as it arrives and until the request has been
 * served. It is kept in small pieces, so a large one needs no large array, and it can be read once.
 * One that is a large value is instead forwarded to an {@link Upload}, and only its latest part is kept.
 */
public final class Body {
    static final long UNKNOWN_LENGTH = -1;

    private static final int PIECE_BYTES = 16 << 10;

    /** A part, and the chunks that the root cuts from it. */
    private static final int UPLOAD_HELD_BYTES = 2 * Upload.PART_BYTES;

    private final Budget.Claim claim = Budget.REQUESTS.claim();
    private final ArrayDeque<byte[]> pieces = new ArrayDeque<>(1);
    private final long declaredBytes;
    private final int bytesMax;
    private @Nullable Upload upload;
    private int forwardedBytes;

    /** Of what is kept. */
    private int length;

    private int roomInLastPiece;

    /** Fails at once if the declared length is past the limit. */
    Body(long declaredBytes, int bytesMax) {
        this.declaredBytes = declaredBytes;
        this.bytesMax = bytesMax;
        if (declaredBytes > bytesMax) throw tooLarge();
    }

    boolean mayBeLarge() {
        return declaredBytes == UNKNOWN_LENGTH || declaredBytes > Limits.INLINE_BYTES_MAX;
    }

    /** The body goes there if it turns out to be large. */
    void divertTo(Upload upload) {
        this.upload = upload;
    }

    /** Fails at once if the budget has no room for the declared length. */
    void reserve() {
        if (declaredBytes <= 0) return;
        if (upload == null) Budget.REQUESTS.requireRoom(declaredBytes);
        else claim.resize(UPLOAD_HELD_BYTES);
    }

    /** Whether {@link #forward} must be complete before more is appended. */
    boolean hasPart() {
        boolean large = Math.max(declaredBytes, forwardedBytes + length) > Limits.INLINE_BYTES_MAX;
        return upload != null && large && length >= Upload.PART_BYTES;
    }

    CompletableFuture<Void> forward() {
        byte[] part = bytes();
        forwardedBytes += length;
        length = 0;
        roomInLastPiece = 0;
        return requireNonNull(upload).append(part);
    }

    boolean isForwarded() {
        return forwardedBytes > 0;
    }

    CompletableFuture<WriteResult> commit() {
        return requireNonNull(upload).commit(bytes());
    }

    void append(ByteBuf content) {
        if (content.readableBytes() > bytesMax - forwardedBytes - length) throw tooLarge();
        while (content.isReadable()) {
            if (roomInLastPiece == 0) addPiece();
            byte[] piece = pieces.getLast();
            int part = Math.min(roomInLastPiece, content.readableBytes());
            content.readBytes(piece, piece.length - roomInLastPiece, part);
            roomInLastPiece -= part;
            length += part;
        }
    }

    public int length() {
        return length;
    }

    public byte[] bytes() {
        if (pieces.size() == 1 && roomInLastPiece == 0) return pieces.remove();
        var bytes = new byte[length];
        for (int at = 0; at < length; at += PIECE_BYTES) {
            System.arraycopy(pieces.remove(), 0, bytes, at, Math.min(PIECE_BYTES, length - at));
        }
        return bytes;
    }

    /** Lets go of each piece once it is read, so the body and what is parsed from it are not both held whole. */
    public InputStream stream() {
        return new InputStream() {
            private int position;

            @Override
            public int read() {
                var one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
            }

            @Override
            public int read(byte[] into, int offset, int wanted) {
                if (position == length) return -1;
                int start = position % PIECE_BYTES;
                int part = Math.min(wanted, Math.min(PIECE_BYTES - start, length - position));
                System.arraycopy(pieces.getFirst(), start, into, offset, part);
                position += part;
                if (start + part == PIECE_BYTES) pieces.remove();
                return part;
            }
        };
    }

    /** Pays for the parsed request, where that is larger than its body: one of many short keys is. */
    public void holdAtLeast(long bytes) {
        if (bytes > claim.bytes()) claim.resize(bytes);
    }

    void release() {
        if (upload != null) upload.abandon();
        pieces.clear();
        claim.release();
    }

    private void addPiece() {
        int size = declaredBytes == UNKNOWN_LENGTH
                ? PIECE_BYTES
                : (int) Math.min(PIECE_BYTES, declaredBytes - forwardedBytes - length);
        holdAtLeast((long) length + size);
        pieces.add(new byte[size]);
        roomInLastPiece = size;
    }

    private CinnabarException tooLarge() {
        if (bytesMax == 0) return new CinnabarException(ErrorCode.BAD_REQUEST, "this request takes no body; send none");
        return new CinnabarException(
                ErrorCode.TOO_LARGE, "the body is past this request's limit of " + bytesMax + " bytes; split it");
    }
}
