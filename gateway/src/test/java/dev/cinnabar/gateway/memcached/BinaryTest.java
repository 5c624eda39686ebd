package dev.cinnabar.gateway.memcached;

import static dev.cinnabar.gateway.memcached.Packets.GET;
import static dev.cinnabar.gateway.memcached.Packets.GETK;
import static dev.cinnabar.gateway.memcached.Packets.GETKQ;
import static dev.cinnabar.gateway.memcached.Packets.GETQ;
import static dev.cinnabar.gateway.memcached.Packets.NOOP;
import static dev.cinnabar.gateway.memcached.Packets.hit;
import static dev.cinnabar.gateway.memcached.Packets.packet;
import static dev.cinnabar.gateway.memcached.Packets.reply;
import static dev.cinnabar.gateway.memcached.Packets.request;
import static java.util.concurrent.CompletableFuture.failedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Role;
import dev.cinnabar.gateway.MemoryNode;
import dev.cinnabar.gateway.Server;
import dev.cinnabar.gateway.Wire;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.util.Random;
import org.junit.jupiter.api.Test;

class BinaryTest {
    private static final String TIME = "\0\0\0\1";
    private static final String PING = request(NOOP, "");
    private static final String PONG = reply(NOOP, 0, "", "");
    private static final String READ_ONLY = "read-only: write through a root's HTTP API";

    /** Requests that leave the connection open, each with its reply. */
    private static final String[][] TRANSCRIPT = {
        {request(GET, "a"), hit(GET, 1, "", "1")},
        {request(GET, "absent"), reply(GET, 1, "", "Not found")},
        {request(GETK, "a b\r\n"), packet(0x81, GETK, 0, 2, "\u00ff\u00ff\u00ff\u00fe", "a b\r\n", "")},
        {request(GETK, "k".repeat(250)), reply(GETK, 1, "k".repeat(250), "")},
        {request(GETK, "cold"), hit(GETK, 3, "cold", "ice")},
        {request(0x1d, TIME, "a", ""), hit(0x1d, 1, "", "1")},
        {request(0x24, TIME, "cold", "") + request(0x1e, TIME, "absent", "") + PING, hit(0x24, 3, "cold", "ice") + PONG
        },
        {request(GETKQ, "absent") + request(GETQ, "a") + PING, hit(GETQ, 1, "", "1") + PONG},
        {request(GETQ, "cold") + request(GETK, "absent"), hit(GETQ, 3, "", "ice") + reply(GETK, 1, "absent", "")},
        {request(GETKQ, "a") + request(0x0b, ""), hit(GETKQ, 1, "a", "1") + reply(0x0b, 0, "", "1.6.18-cinnabar")},
        {PING, PONG},
        {request(0x10, "reset"), reply(0x10, 0, "", "")},
        {request(0x10, "nonsense"), reply(0x10, 1, "", "Not found")},
        {request(0x01, TIME + TIME, "a", PING), reply(0x01, 0x83, "", READ_ONLY)},
        {request(0x11, TIME + TIME, "k".repeat(300), "v"), reply(0x11, 0x83, "", READ_ONLY)},
        {request(0x08, ""), reply(0x08, 0x83, "", READ_ONLY)},
        {request(0xf0, "", "key", PING), reply(0xf0, 0x81, "", "Unknown command")},
    };

    private final MemoryNode node = new MemoryNode(Role.PROXY)
            .put("a", "1")
            .put("a b\r\n", new byte[0], -2)
            .put("cold", "ice");
    private final MeterRegistry meters = new SimpleMeterRegistry();
    private final MemcachedGateway gateway = new MemcachedGateway(node, "9.9.9", meters);

    @Test
    void pipelinedRequestsMayBeSplitAtAnyByte() {
        Random random = Wire.seeded();
        for (int round = 0; round < 300; round++) {
            var input = new StringBuilder();
            var expected = new StringBuilder();
            for (int i = 0; i < 20; i++) {
                String[] step = TRANSCRIPT[random.nextInt(TRANSCRIPT.length)];
                input.append(step[0]);
                expected.append(step[1]);
            }
            node.racing = random.nextBoolean();
            assertThat(Wire.sayInPieces(gateway::serve, input.toString(), random))
                    .as("round %d", round)
                    .isEqualTo(expected.toString());
        }
    }

    @Test
    void statsEndWithAnEmptyPacket() {
        assertThat(Wire.sayInPieces(gateway::serve, request(0x10, ""), Wire.seeded()))
                .contains(reply(0x10, 0, "curr_items", "3"))
                .endsWith(reply(0x10, 0, "", ""));
    }

    @Test
    void quitClosesAfterEarlierReplies() throws IOException {
        try (var server = new Server(gateway::serve)) {
            assertThat(server.exchange(request(GET, "cold") + request(0x07, "") + PING))
                    .isEqualTo(hit(GET, 3, "", "ice") + reply(0x07, 0, "", ""));
            assertThat(server.exchange(PING + request(0x17, "") + PING)).isEqualTo(PONG);
        }
    }

    @Test
    void aMalformedPacketIsCountedAndEndsTheConnection() throws IOException {
        String invalid = reply(GET, 4, "", "Invalid arguments");
        try (var server = new Server(gateway::serve)) {
            assertThat(server.exchange(request(GET, "") + PING)).isEqualTo(invalid);
            assertThat(server.exchange(request(GET, "k".repeat(251)) + PING)).isEqualTo(invalid);
            assertThat(server.exchange(request(GET, TIME, "a", "") + PING)).isEqualTo(invalid);
            assertThat(server.exchange(request(GET, "", "a", "v") + PING)).isEqualTo(invalid);
            assertThat(server.exchange(request(GETKQ, "k".repeat(251)) + PING)).isEmpty();
            assertThat(server.exchange(PING + "get a\r\n")).isEqualTo(PONG);
        }
        assertThat(meters.get("cinnabar.client.malformed").tag("protocol", "memcached").counters().stream()
                        .mapToDouble(Counter::count)
                        .sum())
                .isEqualTo(6);
    }

    @Test
    void aFailedGetHasAStatusAndAFailedGetkHangsUp() throws IOException {
        node.gate = failedFuture(new CinnabarException(ErrorCode.UNAVAILABLE, "no replica"));
        try (var server = new Server(gateway::serve)) {
            assertThat(server.exchange(request(GET, "cold") + PING))
                    .isEqualTo(reply(GET, 0x84, "", "no replica") + PONG);
            assertThat(server.exchange(PING + request(GETK, "cold") + PING)).isEqualTo(PONG);
        }
    }
}
