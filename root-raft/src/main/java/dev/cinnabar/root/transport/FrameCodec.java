package dev.cinnabar.root.transport;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.replication.net.Allowance;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** Turns a connection's bytes into {@link Frame}s and back. Bytes that are no frame raise {@code DAMAGED}. */
final class FrameCodec extends ChannelDuplexHandler {
    //   0       2         3       4          8        16             32
    //   +-------+---------+-------+----------+--------+--------------+------+-----+
    //   | "CR"  | format  | kind  | length   | call   | database id  | body | crc |
    //   +-------+---------+-------+----------+--------+--------------+------+-----+
    //
    // Numbers are big-endian. The length is the body's, the database id is zero while the sender has
    // none, and the CRC-32C covers all before it.
    private static final short MAGIC = 'C' << 8 | 'R';
    private static final int FORMAT = 1;
    private static final int HEADER_BYTES = 32;
    private static final int SEGMENT_BYTES = 1 << 20;
    private static final DatabaseId NO_DATABASE = new DatabaseId(0, 0);

    /** A stranger can make a member allocate no more than this. */
    private static final int GREETING_BYTES_MAX = 8 << 10;

    private final Allowance.Share share;
    private final ByteBuffer header = ByteBuffer.allocate(HEADER_BYTES);
    private final ByteBuffer trailer = ByteBuffer.allocate(Integer.BYTES);
    private final List<byte[]> segments = new ArrayList<>();
    /** The last of the segments; null between frames. */
    private @Nullable ByteBuffer segment;

    private int bytesAfterSegment;
    private int bodyBytesMax = GREETING_BYTES_MAX;
    private int paidBytes;
    private int bytesSinceProgress;
    private boolean damaged;

    /** For a connection that this member has opened. */
    FrameCodec() {
        this(Allowance.unlimited().open().incoming);
    }

    /** A body is paid for from {@code share} while it arrives. One that finds no room raises {@code OVERLOADED}. */
    FrameCodec(Allowance.Share share) {
        this.share = share;
    }

    boolean isMidFrame() {
        return header.position() > 0;
    }

    /** The other end has shown itself to be a member, and may send bodies of this size. */
    void allow(int bodyBytes) {
        bodyBytesMax = bodyBytes;
    }

    @Override
    public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
        var frame = (Frame) message;
        byte[] bytes = frame.packet().body();
        DatabaseId database = Objects.requireNonNullElse(frame.database(), NO_DATABASE);
        ByteBuf out = context.alloc().ioBuffer(HEADER_BYTES + bytes.length + Integer.BYTES);
        out.writeShort(MAGIC)
                .writeByte(FORMAT)
                .writeByte(frame.packet().kind().code)
                .writeInt(bytes.length);
        out.writeLong(frame.call())
                .writeLong(database.high())
                .writeLong(database.low())
                .writeBytes(bytes);
        var crc = new CRC32C();
        crc.update(out.nioBuffer());
        context.write(out.writeInt((int) crc.getValue()), promise);
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        var in = (ByteBuf) message;
        bytesSinceProgress += in.readableBytes();
        if (bytesSinceProgress >= Allowance.PROGRESS_BYTES) progressed();
        try {
            while (!damaged && context.channel().isOpen()) {
                Frame frame = read(in);
                if (frame == null) return;
                context.fireChannelRead(frame);
            }
        } finally {
            in.release();
        }
    }

    @Override
    public void handlerRemoved(ChannelHandlerContext context) {
        share.give(paidBytes);
        paidBytes = 0;
    }

    /** Null once the input is used up. A body is copied once, straight into the arrays that are handed on. */
    private @Nullable Frame read(ByteBuf in) {
        if (!fill(header, in)) return null;
        if (segment == null) segment = nextSegment(pay(checkedLength()));
        while (fill(segment, in) && bytesAfterSegment > 0) segment = nextSegment(bytesAfterSegment);
        if (segment.hasRemaining() || !fill(trailer, in)) return null;
        var crc = new CRC32C();
        crc.update(header.array());
        for (byte[] bytes : segments) crc.update(bytes);
        if ((int) crc.getValue() != trailer.getInt(0)) throw damaged("a frame fails its checksum; check the network");
        int code = Byte.toUnsignedInt(header.get(3));
        Kind kind = Kind.ofCode(code);
        if (kind == null) throw damaged("a frame has the unknown kind " + code + "; upgrade the older member");
        var database = new DatabaseId(header.getLong(16), header.getLong(24));
        var frame = new Frame(
                header.getLong(8),
                database.equals(NO_DATABASE) ? null : database,
                new Packet(kind, List.copyOf(segments)));
        header.clear();
        trailer.clear();
        segments.clear();
        segment = null;
        share.give(paidBytes);
        paidBytes = 0;
        progressed();
        return frame;
    }

    private void progressed() {
        bytesSinceProgress = 0;
        share.progressed();
    }

    private int pay(int bodyBytes) {
        if (!share.hasRoom(bodyBytes)) {
            damaged = true;
            throw new CinnabarException(
                    ErrorCode.OVERLOADED, "too many large frames are arriving; if that lasts, give it a larger heap");
        }
        share.take(bodyBytes);
        paidBytes = bodyBytes;
        return bodyBytes;
    }

    private ByteBuffer nextSegment(int bytesLeft) {
        var bytes = new byte[Math.min(bytesLeft, SEGMENT_BYTES)];
        bytesAfterSegment = bytesLeft - bytes.length;
        segments.add(bytes);
        return ByteBuffer.wrap(bytes);
    }

    private int checkedLength() {
        if (header.getShort(0) != MAGIC) {
            throw damaged("it does not speak the Raft protocol; check the addresses in --raft and --cluster");
        }
        int format = Byte.toUnsignedInt(header.get(2));
        if (format != FORMAT) {
            throw damaged("it sends Raft format %d and this member reads %d; upgrade the older one"
                    .formatted(format, FORMAT));
        }
        long length = Integer.toUnsignedLong(header.getInt(4));
        if (length > bodyBytesMax) {
            throw damaged(
                    "a frame has %d bytes and the limit is %d; check the network".formatted(length, bodyBytesMax));
        }
        return (int) length;
    }

    private static boolean fill(ByteBuffer target, ByteBuf in) {
        int count = Math.min(target.remaining(), in.readableBytes());
        in.readBytes(target.array(), target.arrayOffset() + target.position(), count);
        return !target.position(target.position() + count).hasRemaining();
    }

    private CinnabarException damaged(String why) {
        damaged = true;
        return new CinnabarException(ErrorCode.DAMAGED, why);
    }
}
