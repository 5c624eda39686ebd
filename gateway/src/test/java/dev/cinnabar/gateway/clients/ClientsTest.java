package dev.cinnabar.gateway.clients;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.cinnabar.core.Role;
import dev.cinnabar.gateway.Gateways;
import dev.cinnabar.gateway.MemoryNode;
import dev.cinnabar.gateway.Server;
import dev.cinnabar.gateway.Wire;
import dev.cinnabar.gateway.api.Routes;
import dev.cinnabar.gateway.http.HttpGateway;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.netty.channel.unix.DomainSocketAddress;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClientsTest {
    private static final Path CURL = Path.of("/usr/bin/curl");

    private final MemoryNode node = new MemoryNode(Role.PROXY).put("a", "1").put("b", "2");
    private final MeterRegistry meters = new SimpleMeterRegistry();
    /** With a hold that no loaded machine outlasts. */
    private final Clients clients = new Clients(Duration.ofMinutes(1));

    private final Consumer<Channel> gateway = clients.counting(
            "http",
            new HttpGateway(node, new Routes(node, meters, () -> "", clients), Gateways.OPEN_LOOPBACK, meters)::serve);

    @TempDir
    Path directory;

    @AfterEach
    void close() {
        clients.close();
    }

    @Test
    void anAddressHasTheSumOfItsConnectionsOpenAndClosed() throws IOException {
        try (var server = new Server(gateway);
                Socket staying = server.connect()) {
            server.exchange("GET /v1/kv/a HTTP/1.1\r\n\r\nGET /v1/list HTTP/1.1\r\n\r\nGET /v1/lost HTTP/1.1\r\n\r\n");
            staying.getOutputStream()
                    .write(Wire.bytes(
                            "POST /v1/get HTTP/1.1\r\nContent-Length: 22\r\n\r\n{\"keys\":[\"a\",\"b\",\"c\"]}"));
            await().untilAsserted(() -> assertThat(clients.report().join().rows())
                    .singleElement()
                    .extracting(Clients.Row::activity)
                    .usingRecursiveComparison()
                    .ignoringFields("lastSeenMillis")
                    .isEqualTo(new Activity(1, 2, 4, 6, 1, 0)));
            assertThat(server.exchange("GET /v1/clients HTTP/1.1\r\n\r\n"))
                    .contains("{\"clients\":[{\"protocol\":\"http\",\"scope\":\"address\",\"address\":\"127.0.0.1\",")
                    .containsPattern("\"open\":2,\"connections\":3,\"requests\":4,\"keys\":6,\"malformed\":1,"
                            + "\"last_seen\":\"20[-0-9]+T[:0-9]+Z\"}],\"unlisted_connections\":0}");
        }
    }

    @Test
    void aProcessThatAsksOnceAndExitsIsKnownByName() throws Exception {
        assumeTrue((Epoll.isAvailable() && Files.isExecutable(CURL)) || System.getenv("CI") != null, "needs curl");
        String name = "odd\n\"name";
        Path program = Files.createSymbolicLink(directory.resolve(name), CURL);
        String socket = directory.resolve("s").toString();
        var pids = new ArrayList<Integer>();
        var loops = new MultiThreadIoEventLoopGroup(1, EpollIoHandler.newFactory());
        try {
            new ServerBootstrap()
                    .group(loops)
                    .channel(EpollServerDomainSocketChannel.class)
                    .childHandler(new ChannelInitializer<>() {
                        @Override
                        protected void initChannel(Channel channel) {
                            gateway.accept(channel);
                        }
                    })
                    .bind(new DomainSocketAddress(socket))
                    .sync();
            for (int n = 0; n < 5; n++) {
                Process curl = new ProcessBuilder(
                                program.toString(),
                                "-s",
                                "--noproxy",
                                "*",
                                "--unix-socket",
                                socket,
                                "http://localhost/v1/kv/a")
                        .start();
                assertThat(curl.getInputStream()).hasContent("1");
                curl.waitFor();
                pids.add((int) curl.pid());
            }
        } finally {
            loops.shutdownGracefully(0, 5, TimeUnit.SECONDS).sync();
        }
        List<Clients.Row> rows = clients.report().join().rows();
        assertThat(rows).extracting(row -> row.client().pid()).containsExactlyInAnyOrderElementsOf(pids);
        long uid = (Integer) Files.getAttribute(directory, "unix:uid");
        assertThat(rows).allSatisfy(row -> {
            assertThat(row.client().command()).isEqualTo(name);
            assertThat(row.client().uid()).isEqualTo(uid);
            assertThat(row.activity().keys()).isEqualTo(1);
            assertThat(row.activity().open()).isZero();
        });
    }

    @Test
    void aProcessThatHasGoneKeepsTheNameThatItWasSeenWith() throws IOException {
        Path comm =
                Files.writeString(Files.createDirectory(directory.resolve("7")).resolve("comm"), "nginx\n");
        Path passwd = Files.writeString(directory.resolve("passwd"), "# users\nweb:x:33:34::/:/bin/false\n");
        var processes = new Processes(directory, passwd);
        Client nginx = Client.process("kt", 33, "web", "nginx", 7);
        assertThat(processes.lookUp(33, 7).speaking("kt")).isEqualTo(nginx);
        Files.delete(comm);
        assertThat(processes.lookUp(33, 7).speaking("kt")).isEqualTo(nginx);
        assertThat(processes.lookUp(34, 7).speaking("kt")).isEqualTo(Client.process("kt", 34, null, null, 7));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            GET /v1/kv/none HTTP/1.1~~                        |
            GET /v1/kv/a HTTP/1.1~Origin: http://other.test~~ |
            GET /v2 HTTP/1.1~~                                | unknown_command
            PATCH /v1/kv/a HTTP/1.1~~                         | unknown_command
            GET /v1/kv/ HTTP/1.1~~                            | bad_key
            GET /v1/kv/100% HTTP/1.1~~                        | bad_key
            GET /v1/kv/a?consitent=true HTTP/1.1~~            | bad_argument
            GET /v1/list?limit=0 HTTP/1.1~~                   | bad_argument
            get a~                                            | bad_framing
            POST /v1/get HTTP/1.1~Transfer-Encoding: gzip, chunked~~ | bad_framing
            POST /v1/get HTTP/1.1~Content-Length: 999999999~~ | too_large
            GET /LONG HTTP/1.1~~                              | too_large
            """)
    void aMalformedHttpRequestIsCountedOnceByItsCause(String request, String cause) {
        String whole = request.replace("~", "\r\n").replace("LONG", "x".repeat(20_000));
        assertThat(Wire.sayInPieces(gateway, whole, Wire.seeded())).startsWith("HTTP/1.1 4");
        assertThat(meters.get("cinnabar.client.malformed")
                        .tag("protocol", "http")
                        .counters())
                .allSatisfy(counter -> assertThat(counter.count())
                        .as(counter.getId().toString())
                        .isEqualTo(counter.getId().getTag("cause").equals(cause) ? 1 : 0));
    }
}
