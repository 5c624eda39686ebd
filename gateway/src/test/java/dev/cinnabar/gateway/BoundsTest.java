package dev.cinnabar.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cinnabar.core.Role;
import dev.cinnabar.gateway.flow.Budget;
import dev.cinnabar.gateway.http.HttpGateway;
import dev.cinnabar.gateway.memcached.MemcachedGateway;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.embedded.EmbeddedChannel;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Slow and greedy clients, against the 256 MiB heap that this module's tests run in. */
class BoundsTest {
    private static final int MIB = 1 << 20;
    private static final String SMALL_PUT = "PUT /v1/kv/a HTTP/1.1\r\nContent-Length: 1\r\n\r\n1";

    private final MemoryNode node = new MemoryNode(Role.ROOT).put("a", "1").put("big", new byte[MIB], 0);
    private final MeterRegistry meters = new SimpleMeterRegistry();
    private final MemcachedGateway memcached = new MemcachedGateway(node, "1", meters);
    private final HttpGateway http = Gateways.api(node, meters, () -> "");

    @Test
    void clientsThatNeverReadDoNotShutOutTheOthers() throws IOException {
        try (var text = new Server(memcached::serve);
                var web = new Server(http::serve)) {
            List<EmbeddedChannel> crowd = Stream.generate(() -> deafClient("get big\r\n".repeat(30)))
                    .limit(200)
                    .toList();
            assertThat(Budget.REPLIES.heldBytes()).isGreaterThan(56 * MIB);
            String fortyBig = "{\"keys\":[" + "\"big\",".repeat(39) + "\"big\"]}";
            assertThat(web.exchange(
                            "POST /v1/get HTTP/1.1\r\nContent-Length: " + fortyBig.length() + "\r\n\r\n" + fortyBig))
                    .contains(" 503 ", "Retry-After: 1", "\"overloaded\"");
            assertThat(text.exchange("get" + " big".repeat(40) + "\r\nget a\r\n"))
                    .isEqualTo(
                            "SERVER_ERROR this node's reply buffers are full; try again shortly\r\nVALUE a 0 1\r\n1\r\nEND\r\n");
            assertThat(web.exchange(SMALL_PUT)).contains(" 200 ");
            assertThat(Budget.REPLIES.heldBytes()).isLessThan(72 * MIB);
            crowd.forEach(EmbeddedChannel::finishAndReleaseAll);
        }
    }

    @Test
    void largeRequestsDoNotShutOutSmallOnes() throws IOException {
        try (var web = new Server(http::serve)) {
            for (int i = 0; i < 5; i++) {
                assertThat(response(upload(web, 64 * MIB, 64 * MIB))).contains(" 413 ", "larger heap");
            }
            Socket first = upload(web, 30 * MIB, 30 * MIB - 1);
            await().atMost(Duration.ofMinutes(1)).until(() -> Budget.REQUESTS.heldBytes() >= 30 * MIB);
            assertThat(response(upload(web, 8 * MIB, 8 * MIB))).contains(" 503 ", "Retry-After: 1", "\"overloaded\"");
            assertThat(web.exchange(SMALL_PUT)).contains(" 200 ");
            first.close();
            await().atMost(Duration.ofMinutes(1)).until(() -> Budget.REQUESTS.heldBytes() < MIB);
            assertThat(response(upload(web, 30 * MIB, 30 * MIB))).contains(" 200 ");
        }
    }

    @Test
    void whileOthersAreRefusedAStalledClientHasFiveSeconds() {
        EmbeddedChannel stalled = deafClient("get big\r\n");
        pass(stalled, 2);
        List<EmbeddedChannel> others =
                Stream.generate(() -> deafClient("get big\r\n")).limit(70).toList();
        pass(stalled, 3);
        assertThat(stalled.isOpen()).isTrue();

        pass(stalled, 1);
        assertThat(stalled.isOpen()).isFalse();
        others.forEach(EmbeddedChannel::finishAndReleaseAll);
    }

    @Test
    void aPipelineOfRequestsThatFindNoRoomIsSlowedDown() {
        List<EmbeddedChannel> crowd =
                Stream.generate(() -> deafClient("get big\r\n")).limit(70).toList();
        EmbeddedChannel channel = Wire.open(memcached::serve);
        channel.freezeTime();
        for (int i = 0; i < 3; i++) assertThat(Wire.say(channel, "get big\r\n")).contains("buffers are full");

        assertThat(Wire.say(channel, "get big\r\n".repeat(4))).hasLineCount(2);
        pass(channel, 1);
        assertThat(Wire.say(channel, "")).hasLineCount(1);
        channel.finishAndReleaseAll();
        crowd.forEach(EmbeddedChannel::finishAndReleaseAll);
    }

    @Test
    void aCrowdOfTinyUnfinishedRequestsGivesWayToANewOneTheLongestStalledFirst() {
        String head = "GET /healthz HTTP/1.1\r\n" + "a:b\r\n".repeat(20);
        var crowd = new ArrayList<EmbeddedChannel>();
        for (int i = 0; i < 16_000; i++) {
            crowd.add(Wire.open(http::serve));
            crowd.get(i).freezeTime();
            assertThat(Wire.say(crowd.get(i), head)).isEmpty();
        }
        assertThat(crowd.get(0).isOpen()).as("parsed headers count").isFalse();
        assertThat(Wire.say(crowd.get(15_000), "\r\n")).contains(" 200 ");
        EmbeddedChannel good = Wire.open(http::serve);
        crowd.add(good);
        assertThat(Wire.say(good, SMALL_PUT.substring(0, 30)) + Wire.say(good, SMALL_PUT.substring(30)))
                .contains(" 200 ");
        crowd.forEach(EmbeddedChannel::finishAndReleaseAll);
        assertThat(Budget.REQUESTS.heldBytes()).isZero();
    }

    @Test
    void unfinishedLinesAreBoundedToo() {
        String line = "get" + " a".repeat(MIB);
        var channels = new ArrayList<EmbeddedChannel>();
        var replies = new HashSet<String>();
        for (int i = 0; i < 150; i++) {
            channels.add(Wire.open(memcached::serve));
            replies.add(Wire.say(channels.get(i), line));
        }
        assertThat(replies)
                .containsExactlyInAnyOrder(
                        "", "SERVER_ERROR this node's request buffers are full; try again shortly\r\n");
        channels.forEach(EmbeddedChannel::finishAndReleaseAll);
        assertThat(Budget.REQUESTS.heldBytes()).isZero();
    }

    @Test
    void aDataBlockIsDroppedAsItComes() {
        EmbeddedChannel channel = Wire.open(memcached::serve);
        Wire.say(channel, "set a 0 0 9000000000\r\n" + "x".repeat(MIB));
        assertThat(channel.isOpen()).isTrue();
        assertThat(Budget.REQUESTS.heldBytes()).isZero();
        channel.finishAndReleaseAll();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "get a",
                "set a 0 0 99\r\nx",
                "GET /v1/k",
                "GET / HTTP/1.1\r\nA: ",
                "PUT /v1/kv/a HTTP/1.1\r\nContent-Length: 99\r\n\r\n"
            })
    void aClientThatTricklesARequestIsClosedAfterThirtySeconds(String start) {
        EmbeddedChannel channel = Wire.open(Character.isLowerCase(start.charAt(0)) ? memcached::serve : http::serve);
        channel.freezeTime();
        Wire.say(channel, start);
        pass(channel, 29);
        Wire.say(channel, "x");
        assertThat(channel.isOpen()).isTrue();
        pass(channel, 2);
        assertThat(channel.isOpen()).isFalse();
        assertThat(Budget.REQUESTS.heldBytes()).isZero();
    }

    @Test
    void anIdleOrWaitingClientIsLeftAlone() {
        EmbeddedChannel channel = Wire.open(http::serve);
        channel.freezeTime();
        Wire.say(channel, SMALL_PUT.substring(0, 30));
        Wire.say(channel, SMALL_PUT.substring(30) + "\r\n");
        pass(channel, 100);
        node.gate = new CompletableFuture<>();
        Wire.say(channel, "GET /v1/kv/a HTTP/1.1\r\n\r\nGET /healthz HTTP/1.1\r\n\r\n");
        pass(channel, 100);
        node.gate.complete(null);
        assertThat(Wire.say(channel, "")).containsSubsequence("ETag", "alive");
        assertThat(Budget.REQUESTS.heldBytes()).isZero();
        channel.finishAndReleaseAll();
    }

    @Test
    void aClientThatDoesNotReadIsNotReadFromAndIsClosedAfterThirtySeconds() {
        EmbeddedChannel channel = deafClient("get big\r\n".repeat(100));
        assertThat(channel.config().isAutoRead()).isFalse();
        assertThat(Budget.REPLIES.heldBytes()).isBetween((long) MIB, 2L * MIB);
        pass(channel, 29);
        assertThat(channel.isOpen()).isTrue();
        pass(channel, 2);
        assertThat(channel.isOpen()).isFalse();
        assertThat(Budget.REQUESTS.heldBytes() + Budget.REPLIES.heldBytes()).isZero();
        assertThat(meters.get("cinnabar.client.connections.dropped")
                        .tags("protocol", "memcached", "cause", "stalled")
                        .counter()
                        .count())
                .isEqualTo(1);
    }

    /** A memcached client that reads nothing, and whose clock stands still. */
    private EmbeddedChannel deafClient(String requests) {
        var channel = new EmbeddedChannel() {
            @Override
            protected void doWrite(ChannelOutboundBuffer fullSocket) {}
        };
        channel.freezeTime();
        memcached.serve(channel);
        Wire.say(channel, requests);
        return channel;
    }

    private static void pass(EmbeddedChannel channel, int seconds) {
        for (int i = 0; i < seconds; i++) {
            channel.advanceTimeBy(1, TimeUnit.SECONDS);
            channel.runPendingTasks();
        }
    }

    /** Sends the start of an empty transaction that is padded to {@code declaredBytes}. */
    private static Socket upload(Server server, int declaredBytes, int sentBytes) throws IOException {
        Socket client = server.connect();
        String json = "{\"ops\":[]}";
        client.getOutputStream()
                .write(Wire.bytes("POST /v1/txn HTTP/1.1\r\nContent-Length: " + declaredBytes + "\r\n\r\n" + json));
        byte[] spaces = Wire.bytes(" ".repeat(1 << 16));
        for (int left = sentBytes - json.length(); left > 0; left -= spaces.length) {
            client.getOutputStream().write(spaces, 0, Math.min(left, spaces.length));
        }
        return client;
    }

    private static String response(Socket client) throws IOException {
        client.shutdownOutput();
        return Wire.text(client.getInputStream().readAllBytes());
    }
}
