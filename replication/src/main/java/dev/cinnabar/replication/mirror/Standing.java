package dev.cinnabar.replication.mirror;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.chunk.ChunkRef;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where a root stands, as its answer to an {@link Offer}.
 *
 * @param taken whether the move was made
 * @param turn how many moves it has made
 * @param copiedThrough the last key of an unfinished copy; null before the first
 * @param lacking if any, the move was not made for want of these
 */
public record Standing(
        boolean taken,
        Phase phase,
        long turn,
        Head head,
        @Nullable Key copiedThrough,
        List<ChunkRef> lacking) {
    //   format u8 | taken u8 | phase var | turn var | head | has key u8 | if so: key | count var | ChunkRefs | crc
    private static final int FORMAT = 1;

    public byte[] encode() {
        var out = new ByteWriter().u8(FORMAT).bool(taken);
        phase.writeTo(out);
        head.writeTo(out.varLong(turn));
        out.bool(copiedThrough != null);
        if (copiedThrough != null) out.key(copiedThrough);
        return out.list(lacking, ChunkRef::writeTo).toCheckedBytes();
    }

    public static Standing decode(byte[] bytes) {
        var in = ByteReader.checked(bytes, "a mirror's answer");
        in.requireFormat(FORMAT);
        return new Standing(
                in.bool(),
                Phase.read(in),
                in.varLong(),
                Head.read(in),
                in.bool() ? in.key() : null,
                in.list(Integer.MAX_VALUE, ChunkRef::read));
    }
}
