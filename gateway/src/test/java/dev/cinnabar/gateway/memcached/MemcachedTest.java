package dev.cinnabar.gateway.memcached;

import static java.util.concurrent.CompletableFuture.failedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.gateway.MemoryNode;
import dev.cinnabar.gateway.Server;
import dev.cinnabar.gateway.Wire;
import dev.cinnabar.gateway.flow.Budget;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.netty.channel.socket.DuplexChannel;
import io.netty.channel.unix.DomainSocketAddress;
import java.io.IOException;
import java.net.Socket;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MemcachedTest {
    private static final String A = "VALUE a 0 1\r\n1\r\n";
    private static final String COLD = "VALUE cold 0 3\r\nice\r\n";
    private static final String END = "END\r\n";
    private static final String READ_ONLY = "SERVER_ERROR read-only: write through a root's HTTP API\r\n";
    private static final String BAD_FORMAT = "CLIENT_ERROR bad command line format\r\n";

    /** Commands that leave the connection open, each with its reply. */
    private static final String[][] TRANSCRIPT = {
        {"get a\r\n", A + END},
        {"get absent\n", END},
        {"  get   a  absent a \r\n", A + A + END},
        {"get empty noreply\r\n", "VALUE empty 4294967295 0\r\n\r\n" + END},
        {"gets a empty\r\n", "VALUE a 0 1 1\r\n1\r\nVALUE empty 4294967295 0 2\r\n\r\n" + END},
        {"get a cold absent a\r\n", A + COLD + A + END},
        {"gets cold\r\n", "VALUE cold 0 3 3\r\nice\r\n" + END},
        {"get tab\tand-a-longer-key\r\n", "VALUE tab\tand-a-longer-key 0 10\r\n\r\nEND\r\n\r\n.\r\n" + END},
        {"gat 10 a\r\n", A + END},
        {"gats -1 a\r\n", "VALUE a 0 1 1\r\n1\r\n" + END},
        {"gat soon a\r\n", "CLIENT_ERROR invalid exptime argument\r\n"},
        {"gat 10\r\n", "ERROR\r\n"},
        {"get\r\n", "ERROR\r\n"},
        {"get " + "k".repeat(250) + "\r\n", END},
        {"get a " + "k".repeat(251) + "\r\n", BAD_FORMAT},
        {"\r\n", "ERROR\r\n"},
        {"\n", "ERROR\r\n"},
        {"GET a\r\n", "ERROR\r\n"},
        {"getx a\r\n", "ERROR\r\n"},
        {"version\r\n", "VERSION 1.6.18-cinnabar\r\n"},
        {"verbosity 1\r\n", "OK\r\n"},
        {"verbosity\r\n", "ERROR\r\n"},
        {"verbosity 1 noreply\r\n", ""},
        {"stats nonsense\r\n", "ERROR\r\n"},
        {"set a 0 0 7\r\nget a\r\n\r\n", READ_ONLY},
        {"set a 0 0 7 noreply\r\nget a\r\n\r\n", ""},
        {"add a 0 0 0\r\n\r\n", READ_ONLY},
        {"cas a 0 0 1 9 noreply\r\nx\r\n", ""},
        {"append " + "k".repeat(251) + " 0 0 7\r\nversion\r\n", READ_ONLY},
        {"set a 0 0 1\r\nxyz", "CLIENT_ERROR bad data chunk\r\n"},
        {"set a\r\n", "ERROR\r\n"},
        {"ms a 2 q\r\nhi\r\n", READ_ONLY},
        {"md a q\r\n", READ_ONLY},
        {"ma a\r\n", READ_ONLY},
        {"delete a\r\n", READ_ONLY},
        {"delete noreply\r\n", READ_ONLY},
        {"incr a 1 noreply\r\n", ""},
        {"flush_all\r\n", READ_ONLY},
        {"mn\r\n", "MN\r\n"},
        {"mg a\n", "HD\r\n"},
        {" mg  a s v  k t c f \r\n", "VA 1 s1 ka t-1 c1 f0\r\n1\r\n"},
        {"mg empty v f h l u T30 Pa Lb\r\n", "VA 0 f4294967295 h1 l0\r\n\r\n"},
        {"mg cold Oabc v c\r\n", "VA 3 Oabc c3\r\nice\r\n"},
        {"mg cold s\r\n", "HD s3\r\n"},
        {"mg absent v O1 s k\r\n", "EN O1 kabsent\r\n"},
        {"mg YQ== b k v\r\n", "VA 1 kYQ== b\r\n1\r\n"},
        {"mg eg== k b\r\n", "EN keg== b\r\n"},
        {"mg a v q\r\nmg absent v q\r\nmg a k q\r\nmn\r\n", "VA 1\r\n1\r\nHD ka\r\nMN\r\n"},
        {"mg YQ== b q\r\nmg cold v q\r\nmg absent k\r\n", "HD\r\nVA 3\r\nice\r\nEN kabsent\r\n"},
        {"mg a q\r\nget a\r\n", "HD\r\n" + A + END},
        {"mg a q\r\nmg a x q\r\nmg a q\r\nmn\r\n", "HD\r\nCLIENT_ERROR invalid flag\r\nHD\r\nMN\r\n"},
        {"mg\r\n", "ERROR\r\n"},
        {"mg " + "k".repeat(251) + "\r\n", BAD_FORMAT},
        {"mg a v v\r\n", "CLIENT_ERROR duplicate flag\r\n"},
        {"mg a \u00ff\r\n", "CLIENT_ERROR invalid flag\r\n"},
        {"mg a O" + "x".repeat(32) + "\r\n", "CLIENT_ERROR opaque token too long\r\n"},
        {"mg Y!Q= b\r\n", "CLIENT_ERROR error decoding key\r\n"},
        {"mg absent v N30\r\n", READ_ONLY},
    };

    private final MemoryNode node = new MemoryNode(Role.PROXY)
            .put("a", "1")
            .put("empty", new byte[0], -1)
            .put("cold", "ice")
            .put("tab\tand-a-longer-key", "\r\nEND\r\n\r\n.");
    private final MeterRegistry meters = new SimpleMeterRegistry();
    private final MemcachedGateway gateway = new MemcachedGateway(node, "9.9.9", meters);
    private final EmbeddedChannel channel = Wire.open(gateway::serve);

    @AfterEach
    void nothingStaysHeld() {
        channel.finishAndReleaseAll();
        assertThat(Budget.REQUESTS.heldBytes()).isZero();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void eachCommandGetsItsReply(boolean racing) {
        node.racing = racing;
        for (String[] step : TRANSCRIPT)
            assertThat(Wire.say(channel, step[0])).as(step[0]).isEqualTo(step[1]);
    }

    @Test
    void pipelinedCommandsMayBeSplitAtAnyByte() {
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
    void aSlowGetHoldsBackWhatFollowsAndStopsReading() {
        node.gate = new CompletableFuture<>();
        assertThat(Wire.say(channel, "get a\r\nget cold\r\nget a\r\n")).isEqualTo(A + END);
        assertThat(channel.config().isAutoRead()).isFalse();
        node.gate.complete(null);
        assertThat(Wire.say(channel, "")).isEqualTo(COLD + END + A + END);
        assertThat(channel.config().isAutoRead()).isTrue();
        assertThat(Budget.REQUESTS.heldBytes()).isZero();
    }

    @Test
    void anErrorIsOneLineAndNeverAMiss() {
        node.gate = failedFuture(new CinnabarException(ErrorCode.UNAVAILABLE, "no replica\r\nEND"));
        assertThat(Wire.say(channel, "get a cold\r\nget a\r\n"))
                .isEqualTo("SERVER_ERROR no replica??END\r\n" + A + END);
        assertThat(meters.get("cinnabar.memcached.errors")
                        .tag("cause", "server")
                        .counter()
                        .count())
                .isEqualTo(1);
    }

    @Test
    void aGetTakesTenThousandOfTheLongestKeysAndNoMore() {
        String keys = (" " + "k".repeat(250)).repeat(9_999);
        assertThat(Wire.say(channel, "get" + keys + " a\r\n")).isEqualTo(A + END);
        assertThat(Wire.say(channel, "get" + keys + " a a\r\nget a\r\n"))
                .isEqualTo("CLIENT_ERROR a get takes at most 10000 keys; split it\r\n" + A + END);
    }

    @Test
    void inputThatCannotBeFollowedIsAnsweredAndClosed() throws IOException {
        try (var server = new Server(gateway::serve)) {
            assertThat(server.exchange("get a\r\nset a 0 0 -1\r\nget a\r\n")).isEqualTo(A + END + BAD_FORMAT);
            assertThat(server.exchange("x".repeat(9000))).isEqualTo("CLIENT_ERROR line too long\r\n");
            assertThat(server.exchange("get " + "a ".repeat(4 << 20))).isEqualTo("CLIENT_ERROR line too long\r\n");
        }
    }

    @Test
    void quitSendsEarlierRepliesFirst() throws IOException {
        try (var server = new Server(gateway::serve)) {
            Socket client = server.connect();
            client.getOutputStream().write(Wire.bytes("get cold\r\nget a\r\nquit\r\nget a\r\n"));
            assertThat(Wire.text(client.getInputStream().readAllBytes())).isEqualTo(COLD + END + A + END);
        }
    }

    @Test
    void aHalfClosedClientGetsEveryReplyHoweverLarge() throws IOException {
        String value = "v".repeat(Limits.INLINE_BYTES_MAX);
        node.put("big", value);
        String big = "VALUE big 0 1048576\r\n" + value + "\r\n";
        try (var server = new Server(gateway::serve)) {
            String replies = server.exchange("get big\r\nget big big a big\r\n" + "get cold a\r\n".repeat(3000));
            String expected = big + END + big + big + A + big + END + (COLD + A + END).repeat(3000);
            assertThat(Arrays.mismatch(Wire.bytes(replies), Wire.bytes(expected)))
                    .isEqualTo(-1);
        }
    }

    @Test
    void aHalfClosedUnixSocketGetsALargeReplyThatWasSlowToCome(@TempDir Path directory) throws IOException {
        assumeTrue(Epoll.isAvailable());
        node.put("cold-big", new byte[Limits.INLINE_BYTES_MAX], 0);
        node.gate = new CompletableFuture<>();
        Path path = directory.resolve("s");
        var accepted = new CompletableFuture<DuplexChannel>();
        var loops = new MultiThreadIoEventLoopGroup(1, EpollIoHandler.newFactory());
        try (var client = SocketChannel.open(StandardProtocolFamily.UNIX)) {
            new ServerBootstrap()
                    .group(loops)
                    .channel(EpollServerDomainSocketChannel.class)
                    .childHandler(new ChannelInitializer<DuplexChannel>() {
                        @Override
                        protected void initChannel(DuplexChannel connection) {
                            gateway.serve(connection);
                            accepted.complete(connection);
                        }
                    })
                    .bind(new DomainSocketAddress(path.toString()))
                    .syncUninterruptibly();
            client.connect(UnixDomainSocketAddress.of(path));
            client.write(ByteBuffer.wrap(Wire.bytes("get cold-big\r\nget cold-big\r\n")));
            client.shutdownOutput();
            await().atMost(Duration.ofMinutes(1)).until(accepted.join()::isInputShutdown);
            node.gate.complete(null);
            String reply = "VALUE cold-big 0 1048576\r\n" + "\0".repeat(Limits.INLINE_BYTES_MAX) + "\r\n" + END;
            assertThat(Arrays.mismatch(Channels.newInputStream(client).readAllBytes(), Wire.bytes(reply + reply)))
                    .isEqualTo(-1);
        } finally {
            loops.shutdownGracefully(0, 5, TimeUnit.SECONDS).syncUninterruptibly();
        }
    }

    @Test
    void statsCountKeysSinceTheLastReset() {
        Wire.say(channel, "get a absent\r\nget cold\r\n");
        assertThat(Wire.say(channel, "stats \r\n"))
                .contains("STAT get_hits 2\r\n", "STAT get_misses 1\r\n", "STAT curr_items 4\r\n")
                .contains("STAT curr_connections 1\r\n", "STAT cinnabar_version 9.9.9\r\n")
                .endsWith("\r\n" + END);
        assertThat(Wire.say(channel, "stats reset\r\nstats\r\n"))
                .startsWith("RESET\r\n")
                .contains("STAT cmd_get 0\r\n");
        assertThat(meters.get("cinnabar.memcached.keys")
                        .tag("result", "hit")
                        .functionCounter()
                        .count())
                .isEqualTo(2);
    }

    @Test
    void metaGivesTheSecondsThatAKeyHasLeftAndNeverZero() {
        long inAnHour = System.currentTimeMillis() + 3_600_000;
        node.write(new WriteRequest(
                List.of(),
                List.of(
                        Op.Put.of(Key.of("soon"), new byte[0], 0, inAnHour),
                        Op.Put.of(Key.of("overdue"), new byte[0], 0, 1))));
        assertThat(Wire.say(channel, "mg soon t\r\n")).matches("HD t(3600|35[0-9][0-9])\r\n");
        assertThat(Wire.say(channel, "mg overdue t\r\n")).isEqualTo("HD t1\r\n");
    }
}
