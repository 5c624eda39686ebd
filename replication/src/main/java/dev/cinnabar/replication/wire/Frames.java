package dev.cinnabar.replication.wire;

import dev.cinnabar.core.ByteWriter;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.util.zip.CRC32C;

/**
 * Cuts messages into frames.
 *
 * <pre>
 * 0       1        2         3          7         11
 * +-------+--------+---------+----------+----------+---------+-----+
 * | 0xCB  | type   | flags   | call i32 | size i32 | payload | crc |
 * +-------+--------+---------+----------+----------+---------+-----+
 * </pre>
 *
 * <p>{@code flags} say whether this is a request, a reply (to the request with the same {@code call})
 * or neither, which is a notice; and whether the message goes on in the next frame. This layout is
 * the same in every protocol version, so that any two releases can at least say that they differ.
 */
public final class Frames {
    static final int MAGIC = 0xcb;
    static final int HEADER_BYTES = 11;
    static final int PAYLOAD_BYTES_MAX = 256 << 10;

    static final int NOTICE = 0;
    static final int REQUEST = 1;
    static final int REPLY = 2;
    static final int MORE = 4;

    private Frames() {}

    /** Encodes a notice once, for {@link Session#send(ByteBuf)} to any number of peers. The caller releases it. */
    public static ByteBuf notice(Message message) {
        return encode(NOTICE, 0, message);
    }

    static ByteBuf encode(int kind, int call, Message message) {
        var writer = new ByteWriter(
                message instanceof LogMessage.Batch batch
                        ? batch.bytes() + 5 * batch.records().size() + 16
                        : 256);
        message.writeTo(writer);
        byte[] payload = writer.toBytes();
        int frames = payload.length / PAYLOAD_BYTES_MAX + 1;
        ByteBuf out = ByteBufAllocator.DEFAULT.directBuffer(payload.length + frames * (HEADER_BYTES + Integer.BYTES));
        int type = MessageType.of(message).number;
        int at = 0;
        do {
            int size = Math.min(PAYLOAD_BYTES_MAX, payload.length - at);
            int start = out.writerIndex();
            out.writeByte(MAGIC).writeByte(type).writeByte(at + size < payload.length ? kind | MORE : kind);
            out.writeInt(call).writeInt(size).writeBytes(payload, at, size);
            out.writeInt(crc(out, start, HEADER_BYTES + size));
            at += size;
        } while (at < payload.length);
        return out;
    }

    static int crc(ByteBuf bytes, int start, int length) {
        var crc = new CRC32C();
        crc.update(bytes.nioBuffer(start, length));
        return (int) crc.getValue();
    }
}
