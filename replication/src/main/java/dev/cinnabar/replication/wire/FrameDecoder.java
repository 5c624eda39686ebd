package dev.cinnabar.replication.wire;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Joins {@link Frames} into messages. After the first fault it discards everything. */
final class FrameDecoder extends ByteToMessageDecoder {
    /** {@code message} is null if this release does not know its type. */
    record Received(int kind, int call, @Nullable Message message) {}

    private final List<byte[]> parts = new ArrayList<>();
    private int partsBytes;
    private int messageBytesMax;
    private boolean failed;

    FrameDecoder(int messageBytesMax) {
        this.messageBytesMax = messageBytesMax;
    }

    void allow(int messageBytes) {
        messageBytesMax = messageBytes;
    }

    @Override
    protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
        if (failed) {
            in.skipBytes(in.readableBytes());
            return;
        }
        failed = true;
        Received received = readFrame(in);
        failed = false;
        if (received != null) out.add(received);
    }

    private @Nullable Received readFrame(ByteBuf in) {
        int start = in.readerIndex();
        if (in.getUnsignedByte(start) != Frames.MAGIC) {
            throw fault("it does not speak the peer protocol; --upstream takes the --peer address of a node");
        }
        if (in.readableBytes() < Frames.HEADER_BYTES) return null;
        int flags = in.getUnsignedByte(start + 2);
        boolean more = (flags & Frames.MORE) != 0;
        int size = in.getInt(start + 7);
        if (size < (more ? Frames.PAYLOAD_BYTES_MAX : 0)
                || size > Frames.PAYLOAD_BYTES_MAX
                || size > messageBytesMax - partsBytes) {
            throw fault("it sent a frame or a message of a size that is not allowed");
        }
        int checked = Frames.HEADER_BYTES + size;
        if (in.readableBytes() < checked + Integer.BYTES) return null;
        if (Frames.crc(in, start, checked) != in.getInt(start + checked))
            throw fault("a frame from it fails its checksum");
        int type = in.getUnsignedByte(start + 1);
        int call = in.getInt(start + 3);
        parts.add(ByteBufUtil.getBytes(in, start + Frames.HEADER_BYTES, size));
        partsBytes += size;
        in.skipBytes(checked + Integer.BYTES);
        return more ? null : new Received(flags, call, MessageType.read(type, takePayload()));
    }

    private byte[] takePayload() {
        byte[] payload = parts.get(0);
        if (parts.size() > 1) {
            var joined = new ByteWriter(partsBytes);
            parts.forEach(joined::raw);
            payload = joined.toBytes();
        }
        parts.clear();
        partsBytes = 0;
        return payload;
    }

    private static CinnabarException fault(String why) {
        return new CinnabarException(ErrorCode.DAMAGED, why);
    }
}
