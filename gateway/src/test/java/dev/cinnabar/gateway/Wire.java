package dev.cinnabar.gateway;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.Random;
import java.util.function.Consumer;

/** Feeds a gateway exact pieces of input, with no socket to regroup them. A char stands for a byte. */
public final class Wire {
    private Wire() {}

    public static byte[] bytes(String text) {
        return text.getBytes(ISO_8859_1);
    }

    public static String text(byte[] bytes) {
        return new String(bytes, ISO_8859_1);
    }

    public static EmbeddedChannel open(Consumer<Channel> gateway) {
        var channel = new EmbeddedChannel();
        gateway.accept(channel);
        return channel;
    }

    /** Returns all that has been answered since the last call. */
    public static String say(EmbeddedChannel channel, String input) {
        if (channel.isOpen()) channel.writeInbound(Unpooled.wrappedBuffer(bytes(input)));
        channel.runPendingTasks();
        var output = new StringBuilder();
        for (ByteBuf part = channel.readOutbound(); part != null; part = channel.readOutbound()) {
            output.append(part.toString(ISO_8859_1));
            part.release();
        }
        return output.toString();
    }

    public static String sayInPieces(Consumer<Channel> gateway, String input, Random random) {
        EmbeddedChannel channel = open(gateway);
        var output = new StringBuilder();
        int pieceBytesMax = 1 << random.nextInt(10);
        for (int at = 0; at < input.length(); ) {
            int end = Math.min(input.length(), at + 1 + random.nextInt(pieceBytesMax));
            output.append(say(channel, input.substring(at, end)));
            at = end;
        }
        channel.finishAndReleaseAll();
        return output.toString();
    }

    public static Random seeded() {
        long seed = Long.getLong("cinnabar.seed", 1L);
        System.out.println("replay with -Dcinnabar.seed=" + seed);
        return new Random(seed);
    }
}
