package dev.cinnabar.root.log;

import dev.cinnabar.core.ByteWriter;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * What precedes each entry in a segment.
 *
 * <pre>
 * format u8 | configuration u8 | index i64 | synced i64 | length i32 | the body's CRC-32C i32 | crc
 * </pre>
 *
 * <p>The body that follows is the entry in JRaft's second encoding.
 *
 * @param configuration whether the entry names the group's members
 * @param synced the last index that was durable before this entry was written
 */
record Header(boolean configuration, long index, long synced, int length, int bodyCrc) {
    static final int BYTES = 30;

    private static final int FORMAT = 1;

    static Header of(boolean configuration, long index, long synced, byte[] body) {
        return new Header(configuration, index, synced, body.length, crc(body, 0, body.length));
    }

    byte[] encode() {
        return new ByteWriter(BYTES)
                .u8(FORMAT)
                .bool(configuration)
                .i64(index)
                .i64(synced)
                .i32(length)
                .i32(bodyCrc)
                .toCheckedBytes();
    }

    /** Null unless a whole, undamaged header starts here. */
    static @Nullable Header at(byte[] bytes, int offset) {
        if (bytes.length - offset < BYTES || bytes[offset] != FORMAT) return null;
        var in = ByteBuffer.wrap(bytes, offset + 1, BYTES - 1);
        var header = new Header(in.get() != 0, in.getLong(), in.getLong(), in.getInt(), in.getInt());
        return in.getInt() == crc(bytes, offset, BYTES - Integer.BYTES) && header.length >= 0 ? header : null;
    }

    /** Whether the header at this offset is followed by its whole, undamaged body. */
    boolean hasBody(byte[] bytes, int offset) {
        return length <= bytes.length - offset - BYTES && crc(bytes, offset + BYTES, length) == bodyCrc;
    }

    private static int crc(byte[] bytes, int offset, int length) {
        var crc = new CRC32C();
        crc.update(bytes, offset, length);
        return (int) crc.getValue();
    }
}
