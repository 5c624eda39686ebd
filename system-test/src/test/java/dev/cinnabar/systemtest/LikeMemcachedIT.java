package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Role;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/**
 * A proxy and memcached hold the same data and must give the same bytes, CAS numbers aside. What
 * docs/memcached.md lists as differences is left out. Here a char stands for a byte.
 */
@Sandboxed
class LikeMemcachedIT {
    private record Datum(String key, int flags, String value) {}

    private static final List<Datum> DATA = List.of(
            new Datum("a", 0, "1"),
            new Datum("empty", 7, ""),
            new Datum("flags", -1, "all set"),
            new Datum("framing", 1, "\r\nEND\r\nMN\r\n\0\u0081\u00ff"),
            new Datum("k".repeat(250), 0, "the longest key"),
            new Datum("caf\u00c3\u00a9\t\u00ff", 0, "an odd key"),
            new Datum("noreply", 0, "only a key"),
            new Datum("long", 0, "0123456789".repeat(2000)));
    private static final String SPACED = "with a space\r\n";
    private static final List<String> KEYS = Stream.concat(
                    DATA.stream().map(Datum::key), Stream.of("absent", "A", "z".repeat(250)))
            .toList();

    private static final int NOOP = 0x0a;
    private static final List<Integer> GETS = List.of(0x00, 0x09, 0x0c, 0x0d, 0x1d, 0x1e, 0x23, 0x24);

    private static NodeProcess root;
    private static NodeProcess proxy;
    private static Path memcached;

    @BeforeAll
    static void start(Sandbox sandbox) {
        Expect.installed(sandbox, "memcached");
        memcached = sandbox.path("memcached.sock");
        sandbox.command("memcached", "-u", System.getProperty("user.name"), "-s", memcached.toString())
                .start();
        root = sandbox.node(Role.ROOT, "root").start();
        // So each key's first read takes the slow path, and its later ones come from memory.
        proxy = sandbox.node(Role.PROXY, "proxy")
                .following(root)
                .flag("--recent-window", "0s")
                .start();
        Wait.until("memcached answers", () -> exchange(memcached, "mn\r\n").equals("MN\r\n"));
        root.awaitReady();
        proxy.awaitReady();
        DATA.forEach(datum -> store(datum, 0));
        store(new Datum(SPACED, 0, "reached"), 0);
    }

    private static void store(Datum datum, int seconds) {
        String flags = Integer.toUnsignedString(datum.flags());
        String set = "ms %s %d b F%s T%d\r\n%s\r\n"
                .formatted(base64(datum.key()), datum.value().length(), flags, seconds, datum.value());
        // Only a plain set reaches the longest key, and only it leaves the key marked as plain.
        if (!datum.key().equals(SPACED)) {
            set = "set %s %s %d %d\r\n%s\r\n"
                    .formatted(datum.key(), flags, seconds, datum.value().length(), datum.value());
        }
        assertThat(exchange(memcached, set)).isIn("STORED\r\n", "HD\r\n");
        String target = "/v1/kv/" + HexFormat.of().withPrefix("%").formatHex(bytes(datum.key())) + "?flags=" + flags
                + (seconds == 0 ? "" : "&ttl=" + seconds + "s");
        proxy.awaitIndex(root.http()
                .send("PUT", target, bytes(datum.value()))
                .json()
                .get("index")
                .asLong());
    }

    @Test
    void text() {
        for (String command : List.of("get", "gets", "gat 0", "gats 0")) {
            for (String key : KEYS) sameText(command + " " + key + "\r\n");
            sameText(command + " " + String.join(" ", KEYS) + " a a\r\n");
        }
        Stream.of(
                        "get a\n",
                        "  get  a   empty \r\n",
                        "get a\r\nquit\r\nget a\r\n",
                        "get" + " a z".repeat(5000) + "\r\n")
                .forEach(LikeMemcachedIT::sameText);
        sameLines("", "get", "gets ", "gat", "GET a", "getx a", "nonsense", "gat soon a", "get a " + "k".repeat(251));
        sameLines("verbosity", "verbosity 0", "verbosity x", "verbosity 0 noreply", "stats reset", "stats nonsense");
        sameLines("set a", "delete", "incr a", "touch a");
    }

    @Test
    void meta() {
        for (String key : KEYS) {
            for (String flags : List.of("", "v", "k", "q", "s v k t f c", "c f t k v s O1", "Ox k q v", "v u Pa Lb")) {
                sameText("mg " + key + " " + flags + "\r\nmn\r\n");
            }
        }
        sameLines("mg " + base64(SPACED) + " b k v", "mg " + base64("no such key") + " k b O2", "mg YQ== b v s");
        sameLines("mn", "mn x", "mg", "mg ", " mg  a   v  k ", "mg a vv kx", "mg a T0 v", "mg a I F1 C1 D1 J1 MS v");
        sameLines("mg a O", "mg a O" + "x".repeat(31), "mg a O" + "x".repeat(32), "mg " + "k".repeat(251));
        sameLines("mg a x", "mg a 1", "mg a x q", "mg a v v", "mg a P1 P2", "mg a T", "mg a Tx");
        sameLines("mg a b", "mg YQ b", "mg YQ= b", "mg ==== b", "mg a v q", "mg absent v q");
    }

    @Test
    void theTimeToLiveOfAKeyThatExpires() {
        store(new Datum("expiring", 0, "x"), 1000);
        for (Path server :
                List.of(memcached, proxy.socket().path(), proxy.socket().path())) {
            assertThat(exchange(server, "mg expiring t v\r\n")).matches("VA 1 t(1000|9[0-9][0-9])\r\nx\r\n");
        }
    }

    @Test
    void binary() {
        for (int opcode : GETS) {
            for (String key : KEYS) sameBinary(get(opcode, key, -2) + packet(NOOP, 1, "", "", ""));
            sameBinary(get(opcode, SPACED, 0));
        }
        // No-op, quit, quiet quit, SASL, unknown.
        for (int opcode : List.of(NOOP, 0x07, 0x17, 0x20, 0x50)) {
            sameBinary(packet(opcode, 5, "", "", "") + packet(NOOP, 6, "", "", ""));
        }
        sameBinary(packet(0x10, 0, "", "reset", "") + packet(0x10, 0, "", "nonsense", ""));
        Stream.of(
                        get(0x00, "", 1),
                        get(0x0c, "k".repeat(251), 1),
                        packet(0x00, 1, "time", "a", ""),
                        packet(0x00, 1, "", "a", "value"),
                        packet(0x1d, 1, "", "a", ""),
                        packet(NOOP, 1, "", "a", ""),
                        packet(0x0b, 1, "", "a", ""),
                        packet(NOOP, 1, "", "", "") + "x".repeat(24))
                .forEach(LikeMemcachedIT::sameBinary);
    }

    @Test
    void randomPipelines() {
        long seed = Long.getLong("cinnabar.seed", 1L);
        System.out.println("replay with -Dcinnabar.seed=" + seed);
        var random = new Random(seed);
        var flags = new ArrayList<>(List.of("v", "k", "f", "c", "s", "t", "q", "O17"));
        for (int round = 0; round < 100; round++) {
            var text = new StringBuilder();
            var binary = new StringBuilder();
            for (int i = 0; i < 30; i++) {
                String key = KEYS.get(random.nextInt(KEYS.size()));
                Collections.shuffle(flags, random);
                String meta = "mg " + key + " " + String.join(" ", flags.subList(0, random.nextInt(flags.size())));
                text.append(List.of(meta, meta, meta, "gets a " + key, "mn").get(random.nextInt(5)) + "\r\n");
                binary.append(get(GETS.get(random.nextInt(GETS.size())), key, random.nextInt()));
                if (random.nextInt(5) == 0) binary.append(packet(NOOP, i, "", "", ""));
            }
            sameText(text.toString());
            sameBinary(binary.toString());
        }
    }

    private static void sameLines(String... lines) {
        for (String line : lines) sameText(line + "\r\n");
    }

    private static void sameText(String request) {
        assertThat(textWithoutCas(exchange(proxy.socket().path(), request)))
                .as(request)
                .isEqualTo(textWithoutCas(exchange(memcached, request)));
    }

    private static void sameBinary(String request) {
        assertThat(packetsWithoutCas(exchange(proxy.socket().path(), request)))
                .as(HexFormat.of().formatHex(bytes(request)))
                .isEqualTo(packetsWithoutCas(exchange(memcached, request)));
    }

    private static String textWithoutCas(String reply) {
        return reply.replaceAll("(VALUE [^ ]+ \\d+ \\d+) [1-9]\\d*\r\n", "$1 CAS\r\n")
                .replaceAll(" c[1-9]\\d*", " cCAS");
    }

    /** A CAS number is kept only as whether there is one. */
    private static String packetsWithoutCas(String reply) {
        ByteBuffer packets = ByteBuffer.wrap(bytes(reply));
        for (int at = 0; at < packets.limit(); at += 24 + packets.getInt(at + 8)) {
            packets.putLong(at + 16, Long.signum(packets.getLong(at + 16)));
        }
        return HexFormat.of().formatHex(packets.array());
    }

    /** The GAT family carries a time, here "for ever". */
    private static String get(int opcode, String key, int opaque) {
        return packet(opcode, opaque, opcode >= 0x1d ? "\0\0\0\0" : "", key, "");
    }

    private static String packet(int opcode, int opaque, String extras, String key, String value) {
        String body = extras + key + value;
        ByteBuffer header = ByteBuffer.allocate(24)
                .put(0, (byte) 0x80)
                .put(1, (byte) opcode)
                .putShort(2, (short) key.length())
                .put(4, (byte) extras.length())
                .putInt(8, body.length())
                .putInt(12, opaque);
        return new String(header.array(), ISO_8859_1) + body;
    }

    /** Sends everything, closes its sending half, and reads to the end. */
    private static String exchange(Path socket, String request) {
        try (var channel = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
            channel.write(ByteBuffer.wrap(bytes(request)));
            channel.shutdownOutput();
            return new String(Channels.newInputStream(channel).readAllBytes(), ISO_8859_1);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String base64(String key) {
        return Base64.getEncoder().encodeToString(bytes(key));
    }

    private static byte[] bytes(String text) {
        return text.getBytes(ISO_8859_1);
    }
}
