package dev.cinnabar.root.transport;

import static dev.cinnabar.systemtest.fuzz.Oracle.requireSame;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.systemtest.fuzz.Arbitrary;
import dev.cinnabar.systemtest.fuzz.Checksums;
import dev.cinnabar.systemtest.fuzz.Codec;
import dev.cinnabar.systemtest.fuzz.Splits;
import dev.cinnabar.systemtest.fuzz.Target;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.Arrays;
import java.util.List;

/** What members of the root send each other. The bodies of Raft's own messages are Protocol Buffers. */
public final class TransportTargets {
    private static final int HEADER_BYTES = 32;
    private static final int LENGTH_AT = 4;

    private TransportTargets() {}

    public static List<Target> all() {
        return List.of(
                new Target(
                        "root-frames",
                        () -> Arbitrary.many(32, any -> framed(List.of(any.of(Frame.class), any.of(Frame.class)))),
                        TransportTargets::frames),
                Codec.of(Hello::decode, hello -> hello.encode().body()).target("root-greeting", Hello.class));
    }

    private static boolean frames(byte[] input) throws Exception {
        byte[] repaired = Checksums.ofFrames(input, HEADER_BYTES, LENGTH_AT);
        var read = Splits.agreed(repaired, pieces -> {
            var codec = new FrameCodec();
            codec.allow(Transport.BODY_BYTES_MAX);
            return Splits.decoded(pieces, codec);
        });
        byte[] again = framed(read.value());
        requireSame(Arrays.copyOf(repaired, again.length), again, "the frames are written as other bytes");
        return read.accepted() && again.length == input.length;
    }

    private static byte[] framed(List<?> frames) {
        var channel = new EmbeddedChannel(new FrameCodec());
        var out = new ByteWriter();
        for (Object frame : frames) {
            channel.writeOutbound(frame);
            ByteBuf bytes = channel.readOutbound();
            out.raw(ByteBufUtil.getBytes(bytes));
            bytes.release();
        }
        return out.toBytes();
    }
}
