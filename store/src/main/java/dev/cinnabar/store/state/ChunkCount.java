package dev.cinnabar.store.state;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.chunk.Chunker;
import dev.cinnabar.store.engine.Rows;
import java.util.ArrayList;
import java.util.List;

/**
 * What refers to one chunk. Its row goes, with the chunk, when nothing does.
 *
 * @param live references from live values and from holders
 * @param past references from superseded values and from the log, which each node prunes in its own time
 * @param length of the stored chunk; 0 while a holder waits for it
 */
record ChunkCount(long live, long past, int length) {
    static final ChunkCount NONE = new ChunkCount(0, 0, 0);

    boolean isReferenced() {
        return live > 0 || past > 0;
    }

    //   live var | past var | length var
    byte[] encode() {
        return new ByteWriter(8).varLong(live).varLong(past).varLong(length).toBytes();
    }

    /** An element for each digest. */
    static List<ChunkCount> readAll(Rows rows, List<Digest> digests) {
        var counts = new ArrayList<ChunkCount>(digests.size());
        for (byte[] row : rows.getAll(
                Tables.META, digests.stream().map(Tables::chunkCountKey).toList()))
            counts.add(row == null ? NONE : decode(row));
        return counts;
    }

    static ChunkCount decode(byte[] row) {
        var in = new ByteReader(row, "a chunk's count");
        return new ChunkCount(in.varLong(), in.varLong(), in.varInt(Chunker.CHUNK_BYTES_MAX));
    }
}
