package dev.cinnabar.core.chunk;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ValueRef;

/** Names a chunk by its content. Encoded as {@code digest (32) | length var}. */
public record ChunkRef(Digest digest, int length) {
    /** The name under which it is cached and fetched. */
    public ValueRef valueRef() {
        return ValueRef.ofChunk(digest, length);
    }

    public void writeTo(ByteWriter out) {
        digest.writeTo(out);
        out.varLong(length);
    }

    public static ChunkRef read(ByteReader in) {
        var ref = new ChunkRef(Digest.read(in), in.varInt(Chunker.CHUNK_BYTES_MAX));
        if (ref.length == 0) throw in.damaged("a chunk is empty");
        return ref;
    }
}
