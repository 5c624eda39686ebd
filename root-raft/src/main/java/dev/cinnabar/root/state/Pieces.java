package dev.cinnabar.root.state;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Cuts a large entry into consecutive small ones, and joins them again.
 *
 * <p>JRaft sends and rereads an entry whole, and heartbeats wait meanwhile: one entry of
 * 64 MiB would cost the leader its office. A whole takes effect at its last piece. If anything else
 * comes between its pieces, as it does when the leader changes, every member drops it.
 */
public final class Pieces {
    /** No entry in the log is much larger than this. */
    public static final int BYTES_MAX = 256 << 10;

    private long wholeId;
    private @Nullable ByteBuffer whole;

    /** The entries to append for an encoded one. {@code wholeId} must be new for each attempt. */
    public static List<byte[]> cut(byte[] entry, long wholeId) {
        if (entry.length <= BYTES_MAX) return List.of(entry);
        var pieces = new ArrayList<byte[]>();
        for (int offset = 0; offset < entry.length; offset += BYTES_MAX) {
            byte[] bytes = Arrays.copyOfRange(entry, offset, Math.min(entry.length, offset + BYTES_MAX));
            pieces.add(EntryCodec.encode(new RaftEntry.Piece(wholeId, entry.length, offset, bytes)));
        }
        return pieces;
    }

    /** Takes the log's next entry. Returns the whole entry that it is or completes, if any. */
    @Nullable
    RaftEntry join(RaftEntry entry) {
        ByteBuffer soFar = whole;
        whole = null;
        if (!(entry instanceof RaftEntry.Piece piece)) return entry;
        if (piece.offset() == 0) {
            wholeId = piece.wholeId();
            soFar = ByteBuffer.allocate(piece.wholeBytes());
        }
        if (soFar == null || piece.wholeId() != wholeId || piece.offset() != soFar.position()) return null;
        if (!soFar.put(piece.bytes()).hasRemaining()) return EntryCodec.decode(soFar.array());
        whole = soFar;
        return null;
    }

    boolean isJoining() {
        return whole != null;
    }

    void clear() {
        whole = null;
    }
}
