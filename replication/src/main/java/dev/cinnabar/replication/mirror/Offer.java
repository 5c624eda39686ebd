package dev.cinnabar.replication.mirror;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;

/**
 * A move, to be made only if the mirror has made exactly {@code turn} before it. So of two bridges one wins, and a
 * repeat does nothing.
 */
public record Offer(long turn, Move move) {
    public static final Offer LOOK = new Offer(0, new Move.Look());

    //   format u8 | turn var | move | crc
    private static final int FORMAT = 1;

    public byte[] encode() {
        var out = new ByteWriter().u8(FORMAT).varLong(turn);
        move.writeTo(out);
        return out.toCheckedBytes();
    }

    public static Offer decode(byte[] bytes) {
        var in = ByteReader.checked(bytes, "a bridge's offer");
        in.requireFormat(FORMAT);
        var offer = new Offer(in.varLong(), Move.read(in));
        if (in.remaining() != 0) throw in.damaged("bytes follow its end");
        return offer;
    }
}
