package dev.cinnabar.root;

import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.chunk.Chunker;
import java.nio.ByteBuffer;
import java.util.function.Consumer;

/** Cuts a value that is already whole, as an upload cuts one that arrives in pieces. */
public final class WholeValues {
    private WholeValues() {}

    public static ChunkList split(byte[] value, Consumer<Chunk> sink) {
        var chunker = new Chunker(sink);
        chunker.add(ByteBuffer.wrap(value));
        return chunker.finish();
    }
}
