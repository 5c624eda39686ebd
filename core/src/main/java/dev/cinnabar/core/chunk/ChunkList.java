package dev.cinnabar.core.chunk;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Limits;
import java.util.List;

/**
 * What stands for a large value in the log, in a store and in a cache.
 *
 * @param digest of the whole value
 * @param chunks in order; one may occur many times
 */
public record ChunkList(Digest digest, List<ChunkRef> chunks) {
    /** Enough for a value as large as a transaction, however it is cut. */
    public static final int CHUNKS_MAX = Limits.TRANSACTION_BYTES_MAX / Chunker.CHUNK_BYTES_MIN + 1;

    //   format u8 | digest (32) | chunk count var | a ChunkRef for each
    private static final int FORMAT = 1;

    public ChunkList {
        chunks = List.copyOf(chunks);
    }

    /** Of the whole value. */
    public int length() {
        int length = 0;
        for (ChunkRef chunk : chunks) length += chunk.length();
        return length;
    }

    public void writeTo(ByteWriter out) {
        digest.writeTo(out.u8(FORMAT));
        out.list(chunks, ChunkRef::writeTo);
    }

    public static ChunkList read(ByteReader in) {
        int format = in.u8();
        if (format != FORMAT) throw in.unknown("chunk list format", format);
        return new ChunkList(Digest.read(in), in.list(CHUNKS_MAX, ChunkRef::read));
    }

    public byte[] encode() {
        var out = new ByteWriter((chunks.size() + 1) * (Digest.BYTES + 3));
        writeTo(out);
        return out.toBytes();
    }

    public static ChunkList decode(byte[] bytes) {
        return read(new ByteReader(bytes, "a list of chunks"));
    }
}
