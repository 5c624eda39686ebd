package dev.cinnabar.replication.wire;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.replication.net.Allowance;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.DecoderException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Joins {@link Frames} into messages. After the first fault it discards everything.
 *
 * <p>Between reads it holds only payloads, which it has paid for. A message that the allowance has no room for is passed
 * over, and the connection stays in step.
 */
final class FrameDecoder extends ChannelInboundHandlerAdapter {
    /** {@code message} is null if this release does not know its type. */
    record Received(int kind, int call, @Nullable Message message) {}

    record PassedOver(int kind, int call) {}

    /** Acknowledgements and the like, which must never be lost. */
    private static final int ALWAYS_READ_BYTES_MAX = 4 << 10;

    private final Allowance.Share share;
    private final ByteBuffer header = ByteBuffer.allocate(Frames.HEADER_BYTES);
    private final ByteBuffer trailer = ByteBuffer.allocate(Integer.BYTES);
    /** The payloads of the message so far. The last may be unfinished. */
    private final List<byte[]> parts = new ArrayList<>();

    private int partsBytes;
    /** As its frames have declared so far, whether or not they are kept. */
    private int messageBytes;

    private int payloadBytesLeft;
    private int receivedBytes;
    private boolean passingOver;
    private int messageBytesMax;
    private boolean failed;

    FrameDecoder(int messageBytesMax) {
        this(messageBytesMax, Allowance.unlimited().open().incoming);
    }

    FrameDecoder(int messageBytesMax, Allowance.Share share) {
        this.messageBytesMax = messageBytesMax;
        this.share = share;
    }

    void allow(int messageBytes) {
        messageBytesMax = messageBytes;
    }

    /** The size of the message that it has passed on last. */
    int receivedBytes() {
        return receivedBytes;
    }

    boolean isMidMessage() {
        return header.position() > 0 || messageBytes > 0;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) {
        var in = (ByteBuf) bytes;
        try {
            while (!failed && in.isReadable()) {
                Object whole = readFrame(in);
                if (whole != null) context.fireChannelRead(whole);
            }
        } catch (RuntimeException e) {
            failed = true;
            dropParts();
            throw new DecoderException(e);
        } finally {
            in.release();
        }
    }

    @Override
    public void handlerRemoved(ChannelHandlerContext context) {
        failed = true;
        dropParts();
    }

    /** Reads up to the end of a frame. Returns what became of its message, if that ends there too. */
    private @Nullable Object readFrame(ByteBuf in) {
        if (header.hasRemaining()) {
            boolean whole = fill(header, in);
            if (Byte.toUnsignedInt(header.get(0)) != Frames.MAGIC) {
                throw fault("it does not speak the peer protocol; --upstream takes the --peer address of a node");
            }
            if (!whole) return null;
            beginPayload();
        }
        int count = Math.min(payloadBytesLeft, in.readableBytes());
        if (passingOver) in.skipBytes(count);
        else in.readBytes(lastPart(), lastPart().length - payloadBytesLeft, count);
        payloadBytesLeft -= count;
        return payloadBytesLeft == 0 && fill(trailer, in) ? endFrame() : null;
    }

    private void beginPayload() {
        int size = header.getInt(7);
        if (size < (hasMore() ? Frames.PAYLOAD_BYTES_MAX : 0)
                || size > Frames.PAYLOAD_BYTES_MAX
                || size > messageBytesMax - messageBytes) {
            throw fault("it sent a frame or a message of a size that is not allowed");
        }
        payloadBytesLeft = size;
        messageBytes += size;
        passingOver |= messageBytes > ALWAYS_READ_BYTES_MAX && !share.hasRoom(messageBytes);
        if (passingOver) {
            dropParts();
            return;
        }
        share.take(size);
        partsBytes += size;
        parts.add(new byte[size]);
    }

    private @Nullable Object endFrame() {
        if (!passingOver) {
            var crc = new CRC32C();
            crc.update(header.array());
            crc.update(lastPart());
            if ((int) crc.getValue() != trailer.getInt(0)) throw fault("a frame from it fails its checksum");
        }
        share.progressed();
        Object whole = hasMore() ? null : endMessage();
        header.clear();
        trailer.clear();
        return whole;
    }

    private Object endMessage() {
        int kind = Byte.toUnsignedInt(header.get(2));
        int call = header.getInt(3);
        messageBytes = 0;
        if (passingOver) {
            passingOver = false;
            return new PassedOver(kind, call);
        }
        receivedBytes = partsBytes;
        return new Received(kind, call, MessageType.read(Byte.toUnsignedInt(header.get(1)), takePayload()));
    }

    private byte[] takePayload() {
        byte[] payload = parts.get(0);
        if (parts.size() > 1) {
            var joined = new ByteWriter(partsBytes);
            parts.forEach(joined::raw);
            payload = joined.toBytes();
        }
        dropParts();
        return payload;
    }

    private void dropParts() {
        share.give(partsBytes);
        parts.clear();
        partsBytes = 0;
    }

    private byte[] lastPart() {
        return parts.get(parts.size() - 1);
    }

    private boolean hasMore() {
        return (header.get(2) & Frames.MORE) != 0;
    }

    private static boolean fill(ByteBuffer target, ByteBuf in) {
        int count = Math.min(target.remaining(), in.readableBytes());
        in.readBytes(target.array(), target.arrayOffset() + target.position(), count);
        return !target.position(target.position() + count).hasRemaining();
    }

    private static CinnabarException fault(String why) {
        return new CinnabarException(ErrorCode.DAMAGED, why);
    }
}
