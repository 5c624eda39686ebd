package dev.cinnabar.replication.wire;

import static dev.cinnabar.systemtest.fuzz.Oracle.requireSame;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.systemtest.fuzz.Arbitrary;
import dev.cinnabar.systemtest.fuzz.Checksums;
import dev.cinnabar.systemtest.fuzz.Codec;
import dev.cinnabar.systemtest.fuzz.Oracle;
import dev.cinnabar.systemtest.fuzz.Splits;
import dev.cinnabar.systemtest.fuzz.Target;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.util.List;

/** The peer protocol. */
public final class PeerTargets {
    private static final int LENGTH_AT = 7;
    private static final int MESSAGE_BYTES_MAX = 1 << 20;

    private PeerTargets() {}

    public static List<Target> all() {
        return List.of(
                new Target("peer-frames", () -> Arbitrary.many(32, PeerTargets::twoFrames), PeerTargets::frames),
                Codec.of(PeerTargets::read, PeerTargets::write).target("peer-message", Message.class),
                Codec.of(PeerTargets::unpack, rows -> write(LogMessage.PackedRows.of(rows)))
                        .target("peer-packed-rows", LogMessage.Rows.class)
                        // A page is unpacked into a buffer of the size that it declares, of at most 17 MiB.
                        .allowing(2 * (17 << 20)));
    }

    private static byte[] twoFrames(Arbitrary any) {
        return new ByteWriter()
                .raw(framed(Frames.REQUEST, 1, any.of(Message.class)))
                .raw(framed(Frames.NOTICE, 0, any.of(Message.class)))
                .toBytes();
    }

    private static boolean frames(byte[] input) throws Exception {
        var read = Splits.agreed(Checksums.ofFrames(input, Frames.HEADER_BYTES, LENGTH_AT), PeerTargets::decode);
        for (Object each : read.value()) {
            var received = (FrameDecoder.Received) each;
            if (received.message() == null) continue;
            byte[] again = framed(received.kind(), received.call(), received.message());
            requireSame(List.of(received), decode(List.of(again)).value(), "a frame changed when it was sent on");
        }
        return read.accepted() && !read.value().isEmpty();
    }

    private static Oracle.Parsed<List<Object>> decode(List<byte[]> pieces) throws Exception {
        return Splits.decoded(pieces, new FrameDecoder(MESSAGE_BYTES_MAX));
    }

    private static byte[] framed(int kind, int call, Message message) {
        ByteBuf frames = Frames.encode(kind, call, message);
        byte[] bytes = ByteBufUtil.getBytes(frames);
        frames.release();
        return bytes;
    }

    /** The input is a message's type and then its payload. */
    private static Message read(byte[] input) {
        var in = new ByteReader(input, "the input");
        return MessageType.read(in.u8(), in.raw(in.remaining()));
    }

    private static byte[] write(Message message) {
        var out = new ByteWriter().u8(MessageType.of(message).number);
        message.writeTo(out);
        return out.toBytes();
    }

    private static LogMessage.Rows unpack(byte[] input) {
        return read(input) instanceof LogMessage.PackedRows packed ? packed.unpack() : null;
    }
}
