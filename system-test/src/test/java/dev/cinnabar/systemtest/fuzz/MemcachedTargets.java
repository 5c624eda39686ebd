package dev.cinnabar.systemtest.fuzz;

import static dev.cinnabar.systemtest.fuzz.Oracle.require;
import static dev.cinnabar.systemtest.fuzz.Oracle.requireSame;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.cinnabar.core.Key;
import dev.cinnabar.gateway.memcached.MemcachedGateway;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The memcached gateway. Its replies must be well formed, and each value must be that of the key it is given for. */
final class MemcachedTargets {
    private static final Pattern VALUE = Pattern.compile("VALUE ([^ ]+) 3 (\\d+)(?: 7)?");
    private static final Pattern META_VALUE = Pattern.compile("(?s)VA (\\d+)(?: .*)?");
    private static final Pattern ERROR = Pattern.compile("ERROR|(CLIENT|SERVER)_ERROR .*");
    private static final Pattern OTHER = Pattern.compile("(?s)END|OK|RESET|MN|(HD|EN|VERSION)( .*)?");
    private static final int HEADER_BYTES = 24;
    private static final int STAT = 0x10;

    private final FixedNode node = new FixedNode();
    private final MemcachedGateway gateway = new MemcachedGateway(node, "0", new SimpleMeterRegistry());

    private MemcachedTargets() {}

    static List<Target> all() {
        var targets = new MemcachedTargets();
        return List.of(
                new Target(
                        "memcached-text",
                        Codec.texts(
                                "get a z cold b\r\ngets b\n",
                                "gat 10 a\r\ngats -1 z b\r\n",
                                "set k 0 0 5 noreply\r\nhello\r\ncas k 0 0 1 9 noreply\r\nx\r\nget a\r\n",
                                "delete a noreply\r\nincr a 1 noreply\r\nflush_all noreply\r\nverbosity 1\r\n",
                                "version\r\nstats\r\nstats slabs\r\nstats reset\r\nquit\r\n"),
                        targets::accepts),
                new Target(
                        "memcached-meta",
                        Codec.texts(
                                "mg a v f c t s k Oab\r\nmg z v\r\n",
                                "mg a v q k\r\nmg cold v q k\r\nmg z q\r\nmn\r\n",
                                "mg YQ== b v k T30 h l u\r\nmg b q\r\nget a\r\nmn\r\n"),
                        targets::accepts),
                new Target("memcached-binary", MemcachedTargets::packets, targets::accepts));
    }

    private static List<byte[]> packets() {
        return Stream.of(
                        packet(0x00, 0, "a") + packet(0x0c, 0, "z") + packet(0x1d, 4, "b"),
                        packet(0x0d, 0, "a") + packet(0x0d, 0, "cold") + packet(0x09, 0, "z") + packet(0x0a, 0, ""),
                        packet(0x24, 4, "b") + packet(0x23, 4, "cold"),
                        packet(0x0b, 0, "") + packet(STAT, 0, "") + packet(STAT, 0, "reset") + packet(0x07, 0, ""))
                .map(packets -> packets.getBytes(ISO_8859_1))
                .toList();
    }

    private static String packet(int opcode, int extrasBytes, String key) {
        var header =
                ByteBuffer.allocate(HEADER_BYTES + extrasBytes).put((byte) 0x80).put((byte) opcode);
        header.putShort((short) key.length()).put((byte) extrasBytes).putInt(8, extrasBytes + key.length());
        return new String(header.array(), ISO_8859_1) + key;
    }

    /** As in the gateway, the first byte chooses the dialect. */
    private boolean accepts(byte[] input) throws Exception {
        boolean binary = input.length > 0 && input[0] == (byte) 0x80;
        return Splits.agreed(input, pieces -> {
                    node.takeAsked();
                    String reply = Conversation.replyTo(pieces, gateway::serve);
                    return (binary ? binaryReplies(reply) : textReplies(reply)).after(node.takeAsked());
                })
                .accepted();
    }

    /** Statistics are left out, since they move. */
    private static Exchanged textReplies(String reply) {
        var replies = new ArrayList<String>();
        boolean accepted = true;
        for (int at = 0; at < reply.length(); ) {
            int end = reply.indexOf('\n', at);
            require(end > at && reply.charAt(end - 1) == '\r', "a reply's line does not end");
            String line = reply.substring(at, end - 1);
            at = end + 1;
            if (line.startsWith("STAT ")) continue;
            replies.add(line);
            Matcher value = VALUE.matcher(line);
            Matcher meta = META_VALUE.matcher(line);
            if (value.matches()) {
                int length = Integer.parseInt(value.group(2));
                requireValue(value.group(1), block(reply, at, length));
                at += length + 2;
            } else if (meta.matches()) {
                String block = block(reply, at, Integer.parseInt(meta.group(1)));
                replies.add(block);
                at += block.length() + 2;
            } else if (ERROR.matcher(line).matches()) {
                accepted = false;
            } else {
                require(OTHER.matcher(line).matches(), "this is no reply: " + line);
            }
        }
        return new Exchanged(replies, accepted, List.of());
    }

    private static String block(String reply, int at, int length) {
        require(reply.startsWith("\r\n", at + length), "a value is not as long as its line says");
        return reply.substring(at, at + length);
    }

    private static Exchanged binaryReplies(String reply) {
        var replies = new ArrayList<String>();
        boolean accepted = true;
        var bytes = ByteBuffer.wrap(reply.getBytes(ISO_8859_1));
        for (int at = 0, end; at < reply.length(); at = end) {
            require(at + HEADER_BYTES <= reply.length() && bytes.get(at) == (byte) 0x81, "this is no reply packet");
            int key = at + HEADER_BYTES + bytes.get(at + 4);
            int value = key + bytes.getShort(at + 2);
            end = at + HEADER_BYTES + bytes.getInt(at + 8);
            require(value <= end && end <= reply.length(), "the lengths of a reply do not add up");
            int status = bytes.getShort(at + 6);
            accepted &= status <= 1;
            if (bytes.get(at + 1) == STAT && status == 0) continue;
            replies.add(reply.substring(at, end));
            if (status == 0 && key < value) requireValue(reply.substring(key, value), reply.substring(value, end));
        }
        return new Exchanged(replies, accepted, List.of());
    }

    private static void requireValue(String key, String value) {
        requireSame(FixedNode.valueOf(Key.of(key.getBytes(ISO_8859_1))), value, "a key has the wrong value");
    }
}
