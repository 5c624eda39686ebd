package dev.cinnabar.systemtest.fuzz;

import static dev.cinnabar.systemtest.fuzz.Oracle.requireSame;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandler;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.DecoderException;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;

/** Delivers an input whole, byte by byte and in uneven pieces, and requires one result of all three. */
public final class Splits {
    @FunctionalInterface
    public interface Reading<T> {
        T of(List<byte[]> pieces) throws Exception;
    }

    private Splits() {}

    public static <T> T agreed(byte[] input, Reading<T> reading) throws Exception {
        T whole = reading.of(cut(input, () -> input.length));
        requireSame(whole, reading.of(cut(input, () -> 1)), "it differs when read byte by byte");
        var random = new Random(Arrays.hashCode(input));
        requireSame(whole, reading.of(cut(input, () -> 1 + random.nextInt(40))), "it differs when read in pieces");
        return whole;
    }

    /** No read crosses from one piece into the next. */
    public static InputStream stream(List<byte[]> pieces) {
        return new SequenceInputStream(Collections.enumeration(
                pieces.stream().map(ByteArrayInputStream::new).toList()));
    }

    /** What a Netty decoder passes on and then, if it fails, its error. */
    public static Oracle.Parsed<List<Object>> decoded(List<byte[]> pieces, ChannelHandler decoder) throws Exception {
        var channel = new EmbeddedChannel(decoder);
        try {
            String refusal =
                    Oracle.parse(() -> feed(channel, pieces), ErrorCode.DAMAGED).refusal();
            return new Oracle.Parsed<>(List.copyOf(channel.inboundMessages()), refusal);
        } finally {
            channel.finishAndReleaseAll();
        }
    }

    private static Void feed(EmbeddedChannel channel, List<byte[]> pieces) {
        try {
            for (byte[] piece : pieces) channel.writeInbound(Unpooled.wrappedBuffer(piece));
            return null;
        } catch (DecoderException e) {
            throw e.getCause() instanceof CinnabarException refusal ? refusal : e;
        }
    }

    private static List<byte[]> cut(byte[] input, Supplier<Integer> pieceBytes) {
        var pieces = new ArrayList<byte[]>();
        for (int from = 0, to; from < input.length; from = to) {
            to = Math.min(input.length, from + pieceBytes.get());
            pieces.add(Arrays.copyOfRange(input, from, to));
        }
        return pieces;
    }
}
