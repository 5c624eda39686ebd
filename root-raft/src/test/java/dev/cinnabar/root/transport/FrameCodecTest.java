package dev.cinnabar.root.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class FrameCodecTest {
    private static final Frame FRAME =
            new Frame(7, new DatabaseId(1, 2), new Packet(Kind.FORWARD, new byte[] {1, 2, 3}));

    @Test
    void readsFramesHoweverTheyAreCut() {
        var empty = new Frame(Frame.NO_CALL, null, new Packet(Kind.WELCOME, new byte[0]));
        var channel = new EmbeddedChannel(new FrameCodec());
        for (byte part : encode(FRAME)) channel.writeInbound(Unpooled.wrappedBuffer(new byte[] {part}));
        channel.writeInbound(Unpooled.copiedBuffer(encode(empty), encode(FRAME)));

        assertThat(List.copyOf(channel.inboundMessages()))
                .usingRecursiveComparison()
                .isEqualTo(List.of(FRAME, empty, FRAME));
    }

    @Test
    void passesOnNothingAfterADamagedByte() {
        for (int at = 0; at < encode(FRAME).length; at++) {
            byte[] damaged = encode(FRAME);
            damaged[at] ^= (byte) 0x81;
            var channel = new EmbeddedChannel(new FrameCodec());
            assertThatThrownBy(() -> channel.writeInbound(Unpooled.copiedBuffer(damaged, new byte[256])))
                    .isInstanceOf(CinnabarException.class);
            channel.writeInbound(Unpooled.wrappedBuffer(encode(FRAME)));
            assertThat(channel.inboundMessages()).isEmpty();
        }
    }

    @Test
    void onlyAMemberMaySendALargeFrame() {
        var body = new byte[(2 << 20) + 1];
        new Random(1).nextBytes(body);
        byte[] large = encode(new Frame(1, null, new Packet(Kind.FORWARD, body)));
        assertThatThrownBy(() -> new EmbeddedChannel(new FrameCodec()).writeInbound(Unpooled.wrappedBuffer(large)))
                .hasMessageContaining("the limit is");

        var codec = new FrameCodec();
        codec.allow(Transport.BODY_BYTES_MAX);
        var channel = new EmbeddedChannel(codec);
        channel.writeInbound(Unpooled.wrappedBuffer(large));
        assertThat(channel.<Frame>readInbound().packet().body()).isEqualTo(body);
    }

    private static byte[] encode(Frame frame) {
        var channel = new EmbeddedChannel(new FrameCodec());
        channel.writeOutbound(frame);
        ByteBuf out = channel.readOutbound();
        byte[] bytes = ByteBufUtil.getBytes(out);
        out.release();
        return bytes;
    }
}
