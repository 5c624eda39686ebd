package dev.cinnabar.core.chunk;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Digest;

/** A part of a large value. Whoever makes one vouches that the bytes are those that {@code ref} names. */
public record Chunk(ChunkRef ref, byte[] bytes) {
    public static Chunk of(byte[] bytes) {
        return new Chunk(new ChunkRef(Digest.of(bytes), bytes.length), bytes);
    }

    /** The bytes alone: a reader works out their name. */
    public void writeTo(ByteWriter out) {
        out.bytes(bytes);
    }

    public static Chunk read(ByteReader in) {
        byte[] bytes = in.raw(in.varInt(Chunker.CHUNK_BYTES_MAX));
        if (bytes.length == 0) throw in.damaged("a chunk is empty");
        return of(bytes);
    }
}
