package dev.cinnabar.root.state;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;

/** A place in the Raft log. Its index counts Raft entries, not transactions. */
public record Position(long index, long term) {
    static final Position START = new Position(0, 0);

    //   format u8 | index var | term var | crc
    private static final int FORMAT = 1;

    byte[] encode() {
        return new ByteWriter().u8(FORMAT).varLong(index).varLong(term).toCheckedBytes();
    }

    static Position decode(byte[] bytes) {
        var in = ByteReader.checked(bytes, "the applied Raft position");
        in.requireFormat(FORMAT);
        return new Position(in.varLong(), in.varLong());
    }
}
