package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.github.luben.zstd.ZstdOutputStream;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Role;
import dev.cinnabar.replication.wire.Frames;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.replication.wire.Message;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32C;
import java.util.zip.Deflater;

/** Bytes that are in the right format, checksums and all, and that no node would write. */
final class Forgery {
    static final int MIB = 1 << 20;

    private static final int PEER_REQUEST = 1;
    private static final int PEER_MORE = 4;
    private static final int PEER_FRAME_BYTES = 256 << 10;
    private static final int RAFT_HELLO = 1;
    private static final int RAFT_REPORT = 10;

    private Forgery() {}

    static byte[] join(byte[]... parts) {
        var out = new ByteWriter();
        for (byte[] part : parts) out.raw(part);
        return out.toBytes();
    }

    static byte[] repeat(byte[] bytes, int times) {
        var parts = new byte[times][];
        Arrays.fill(parts, bytes);
        return join(parts);
    }

    static Identity stranger(Role role) {
        return new Identity(77, role, "stranger", null, "", 1);
    }

    static byte[] peerHello() {
        return peerRequest(new Message.Hello(1, Message.VERSION_MAX, stranger(Role.REPLICA)));
    }

    static byte[] peerNotice(Message message) {
        ByteBuf frames = Frames.notice(message);
        byte[] bytes = ByteBufUtil.getBytes(frames);
        frames.release();
        return bytes;
    }

    /** Of a message that fits in one frame. */
    static byte[] peerRequest(Message message) {
        byte[] notice = peerNotice(message);
        notice[2] = PEER_REQUEST;
        return checked(Arrays.copyOf(notice, notice.length - Integer.BYTES));
    }

    static byte[] peerHeader(int flags, int payloadBytes) {
        return new ByteWriter()
                .u8(0xcb)
                .u8(114)
                .u8(flags)
                .i32(1)
                .i32(payloadBytes)
                .toBytes();
    }

    /** So much of a request that goes on. */
    static byte[] unfinishedPeerRequest(int bytes) {
        byte[] frame =
                checked(join(peerHeader(PEER_REQUEST | PEER_MORE, PEER_FRAME_BYTES), new byte[PEER_FRAME_BYTES]));
        return repeat(frame, bytes / PEER_FRAME_BYTES);
    }

    static byte[] raftHeader(int kind, int bodyBytes) {
        return new ByteWriter()
                .u8('C')
                .u8('R')
                .u8(1)
                .u8(kind)
                .i32(bodyBytes)
                .i64(1)
                .i64(0)
                .i64(0)
                .toBytes();
    }

    /** As from a member that waits to be added. */
    static byte[] raftHello(Address to) {
        byte[] body = new ByteWriter()
                .text(FreePorts.next().toString())
                .text(to.toString())
                .varLong(0)
                .toBytes();
        return checked(join(raftHeader(RAFT_HELLO, body.length), body));
    }

    static byte[] raftRequest() {
        return checked(raftHeader(RAFT_REPORT, 0));
    }

    static byte[] raftRequestOf(int declaredBytes) {
        return raftHeader(RAFT_REPORT, declaredBytes);
    }

    /** A Zstandard stream of so many zeros. */
    static byte[] zstd(int mebibytes) throws IOException {
        var packed = new ByteArrayOutputStream();
        try (var out = new ZstdOutputStream(packed, 1)) {
            out.write(new byte[MIB]);
        }
        return repeat(packed.toByteArray(), mebibytes);
    }

    /** Raw deflate blocks, which unpack to {@code start} and then so many zeros, and do not end. */
    static byte[] deflated(byte[] start, int mebibytes) {
        var deflater = new Deflater(Deflater.BEST_COMPRESSION, true);
        byte[] blocks = join(flushed(deflater, start), repeat(flushed(deflater, new byte[MIB]), mebibytes));
        deflater.end();
        return blocks;
    }

    static byte[] gzipped(int mebibytes) {
        return join(new byte[] {0x1f, (byte) 0x8b, 8, 0, 0, 0, 0, 0, 0, 3}, deflated(new byte[1], mebibytes));
    }

    /** A backup whose first block unpacks to {@code start} and then so many zeros. */
    static byte[] backup(byte[] start, int mebibytes) {
        byte[] preamble = "cinnabar backup\n\1".getBytes(US_ASCII);
        byte[] zlib = join(new byte[] {0x78, 1}, deflated(start, mebibytes));
        byte[] frame = new ByteWriter().i32(zlib.length).i32(0).raw(zlib).toBytes();
        return join(
                preamble,
                frame,
                Digest.of(join(Digest.of(preamble).bytes(), frame)).bytes());
    }

    /** After a full flush, blocks stand alone and so can be repeated. */
    private static byte[] flushed(Deflater deflater, byte[] plain) {
        deflater.setInput(plain);
        var packed = new byte[MIB];
        return Arrays.copyOf(packed, deflater.deflate(packed, 0, packed.length, Deflater.FULL_FLUSH));
    }

    private static byte[] checked(byte[] frame) {
        var crc = new CRC32C();
        crc.update(frame);
        return ByteBuffer.allocate(frame.length + Integer.BYTES)
                .put(frame)
                .putInt((int) crc.getValue())
                .array();
    }
}
