package dev.cinnabar.gateway.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cinnabar.core.Role;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.gateway.Gateways;
import dev.cinnabar.gateway.MemoryNode;
import dev.cinnabar.gateway.Server;
import dev.cinnabar.gateway.Wire;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.channel.Channel;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What a well-behaved client library would never put on the wire, or would hide. */
class HttpFramingTest {
    private static final String GET_A = "GET /v1/kv/a HTTP/1.1\r\nHost: localhost\r\n\r\n";

    private final MemoryNode node = new MemoryNode(Role.ROOT).put("a", "first");
    private final Server server = new Server(gateway(node));

    @AfterEach
    void stop() throws IOException {
        server.close();
    }

    @Test
    void pipelinedRequestsMayBeSplitAtAnyByte() throws IOException {
        String requests = "PUT /v1/kv/b HTTP/1.1\r\nContent-Length: 3\r\n\r\none\r\n"
                + "GET /v1/kv/b HTTP/1.1\r\n\r\n"
                + "PUT /v1/kv/b?oops HTTP/1.1\r\nContent-Length: 5\r\n\r\nGET /"
                + "PUT /v1/kv/b HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n2\r\ntw\r\n1;x=y\r\no\r\n0\r\nA: b\r\n\r\n"
                + "HEAD /v1/kv/b HTTP/1.0\r\nConnection: keep-alive\r\n\r\n"
                + "POST /v1/get HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 14\r\n\r\n{\"keys\":[\"b\"]}"
                + "GET http://x/v1/kv/b HTTP/1.1\r\nConnection: close\r\n\r\n"
                + GET_A;
        String whole = server.exchange(requests);
        assertThat(statuses(whole)).containsExactly(200, 200, 400, 200, 200, 100, 200, 200);
        assertThat(whole)
                .containsSubsequence(
                        "\r\n\r\none", "Content-Length: 3\r\nConnection: keep-alive\r\n\r\nHTTP", "\"two\"")
                .endsWith("Connection: close\r\n\r\ntwo");
        Random random = Wire.seeded();
        for (int round = 0; round < 200; round++) {
            assertThat(Wire.sayInPieces(gateway(new MemoryNode(Role.ROOT).put("a", "first")), requests, random))
                    .as("round %d", round)
                    .isEqualTo(whole);
        }
    }

    @Test
    void aRequestWaitsForTheOneBeforeIt() throws IOException {
        Socket client = server.connect();
        client.getOutputStream()
                .write(Wire.bytes(
                        "GET /v1/kv/a?min_index=2&timeout=1m HTTP/1.1\r\n\r\nDELETE /v1/kv/a HTTP/1.1\r\n\r\n"));
        client.shutdownOutput();
        await().atMost(Duration.ofMinutes(1)).until(() -> node.isAwaited(2));
        node.put("a", "second");
        assertThat(Wire.text(client.getInputStream().readAllBytes())).containsSubsequence("second", "\"index\":3");
    }

    @Test
    void anOversizedBodyIsRefusedBeforeItIsSent() throws IOException {
        Socket client = server.connect();
        client.getOutputStream()
                .write(Wire.bytes("PUT /v1/kv/a HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 26214401\r\n\r\n"));
        String response = Wire.text(client.getInputStream().readAllBytes());
        assertThat(statuses(response)).containsExactly(413);
        assertThat(response).contains("Connection: close", "\"too_large\"");
    }

    @Test
    void anOversizedChunkedBodyIsRefusedOnce() throws IOException {
        String chunks = ("10000\r\n" + "v".repeat(1 << 16) + "\r\n").repeat(401);
        String response = server.exchange(
                "PUT /v1/kv/a HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n" + chunks + "0\r\n\r\n" + GET_A);
        assertThat(statuses(response)).containsExactly(413);
    }

    @Test
    void aBodyCutShortWritesNothing() throws IOException {
        assertThat(server.exchange("PUT /v1/kv/a HTTP/1.1\r\nContent-Length: 9\r\n\r\nhalf"))
                .isEmpty();
        assertThat(node.head().index()).isEqualTo(1);
    }

    @Test
    void brokenFramingEndsTheConnection() throws IOException {
        String put = "PUT /v1/kv/a HTTP/1.1\r\n";
        for (String broken : List.of(
                "get a\r\n",
                "GET /" + "k".repeat(20_000) + " HTTP/1.1\r\n\r\n",
                put + "A: b\r\n".repeat(101) + "\r\n",
                put + "Content-Length: -1\r\n\r\n",
                put + "Content-Length: 1\r\nContent-Length: 2\r\n\r\nxx",
                put + "Content-Length: 5\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n",
                put + "Transfer-Encoding: gzip, chunked\r\n\r\n0\r\n\r\n",
                put + "Transfer-Encoding: chunked\r\n\r\n1\r\nx\r\nzz\r\n")) {
            String response = server.exchange(GET_A + broken + GET_A);
            assertThat(statuses(response)).as(broken).containsExactly(200, 400);
            assertThat(response).contains("\"bad_request\"").doesNotContain("Exception");
        }
        assertThat(node.head().index()).isEqualTo(1);
    }

    @Test
    void badBytesAreRefusedAndTheConnectionGoesOn() throws IOException {
        String response = server.exchange("GET /v1/kv/a%2 HTTP/1.1\r\n\r\n"
                + "GET /v1/list?prefix=%zz HTTP/1.1\r\n\r\n"
                + "POST /v1/get HTTP/1.1\r\nContent-Length: 15\r\n\r\n{\"keys\":[\"\u00c0\u0080\"]}"
                + "DELETE /v1/kv/a HTTP/1.1\r\nContent-Length: 2\r\n\r\n{}"
                + GET_A);
        assertThat(statuses(response)).containsExactly(400, 400, 400, 400, 200);
        assertThat(response).containsSubsequence("percent escape", "percent escape", "not UTF-8", "takes no body");
    }

    @Test
    void anUnescapedKeyIsTakenAsItsBytes() throws IOException {
        node.put("\u00e9\u2026", "accent");
        assertThat(server.exchange("GET /v1/kv/" + Wire.text("\u00e9\u2026".getBytes(UTF_8)) + " HTTP/1.1\r\n\r\n"))
                .endsWith("accent");
    }

    @Test
    void onlyARootTakesWrites() throws IOException {
        try (var proxy = new Server(gateway(new MemoryNode(Role.PROXY)))) {
            String response = proxy.exchange("PUT /v1/kv/a HTTP/1.1\r\nContent-Length: 1\r\n\r\nx"
                    + "DELETE /v1/kv/a HTTP/1.1\r\n\r\nPOST /v1/txn HTTP/1.1\r\n\r\n" + GET_A);
            assertThat(statuses(response)).containsExactly(405, 405, 405, 404);
            assertThat(response).contains("Allow: GET, HEAD", "\"method_not_allowed\"", "send writes to a root");
        }
    }

    private static Consumer<Channel> gateway(Node node) {
        return Gateways.api(node, new SimpleMeterRegistry(), () -> "")::serve;
    }

    private static List<Integer> statuses(String responses) {
        return Pattern.compile("HTTP/1\\.1 (\\d{3}) ")
                .matcher(responses)
                .results()
                .map(line -> Integer.valueOf(line.group(1)))
                .toList();
    }
}
