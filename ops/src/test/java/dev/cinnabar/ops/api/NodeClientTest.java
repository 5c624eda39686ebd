package dev.cinnabar.ops.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Against a server that gives the answers that a healthy node never does. */
class NodeClientTest {
    private static final Key KEY = Key.of("k");
    private static final String HANG_UP = "hang up";
    private static final String WRITTEN = "200 {\"index\":7,\"changed\":true}";

    /** The last one is given for ever. */
    private final Queue<String> answers = new ConcurrentLinkedQueue<>();

    private final Queue<String> keys = new ConcurrentLinkedQueue<>();
    private final Queue<String> counted = new ConcurrentLinkedQueue<>();
    private HttpServer server;
    private NodeClient client;

    @BeforeEach
    void startServer() throws IOException {
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            try (exchange) {
                exchange.getRequestBody().readAllBytes();
                keys.add(String.valueOf(exchange.getRequestHeaders().getFirst("Idempotency-Key")));
                counted.add(String.valueOf(exchange.getRequestHeaders().getFirst("Cinnabar-Counted")));
                String answer = answers.size() == 1 ? answers.element() : answers.remove();
                if (answer.equals(HANG_UP)) return;
                byte[] body = answer.substring(4).getBytes(UTF_8);
                if (answer.startsWith("429")) exchange.getResponseHeaders().add("Retry-After", "600");
                exchange.sendResponseHeaders(Integer.parseInt(answer.substring(0, 3)), body.length);
                exchange.getResponseBody().write(body);
            }
        });
        server.start();
        client = client(server.getAddress().getPort(), Duration.ofSeconds(60));
    }

    @AfterEach
    void stopServer() {
        server.stop(0);
    }

    @Test
    void aWriteThatDidNothingIsRepeated() {
        answers.addAll(List.of(error("unavailable"), error("overloaded"), WRITTEN));
        assertThat(client.put(KEY, new byte[1], 0, null, Terms.of(null, null))).isEqualTo(new Written(7, true));
    }

    @Test
    void nothingIsSentBeforeRetryAfterAndTheCallerLearnsIt() {
        answers.addAll(List.of("429 {\"error\":\"over_quota\",\"message\":\"m\"}", WRITTEN));
        assertThatThrownBy(() -> client.transact(List.of()))
                .isInstanceOfSatisfying(
                        CinnabarException.class, e -> assertThat(e.retryAfter()).hasMinutes(10));
        assertThat(keys).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(strings = {HANG_UP, "503 {\"error\":\"outcome_unknown\",\"message\":\"m\"}", "502 Bad Gateway"})
    void aWriteThatMayHaveBeenCommittedIsRepeatedUnderItsIdempotencyKey(String answer) {
        List<Supplier<Written>> writes = List.of(
                () -> client.put(KEY, new byte[0], 0, null, Terms.of(null, null)),
                () -> client.delete(KEY, Terms.of(null, null)),
                () -> client.transact(List.of()));
        for (Supplier<Written> write : writes) {
            answers.addAll(List.of(answer, WRITTEN));
            assertThat(write.get()).isEqualTo(new Written(7, true));
            answers.clear();
        }
        assertThat(keys).hasSize(6).doesNotContain("null");
        assertThat(Set.copyOf(keys)).hasSize(3);
    }

    @Test
    void aLaterRefusalDoesNotHideThatAWriteMayHaveBeenCommitted() {
        answers.addAll(List.of(error("outcome_unknown"), error("unavailable")));
        assertOutcomeUnknown(() ->
                client(server.getAddress().getPort(), Duration.ofSeconds(2)).transact(List.of()));
    }

    @Test
    void someOtherServersAnswerIsNeitherAMissNorAValue() {
        answers.addAll(List.of("404 Not Found", "200 <html>"));
        for (int i = 0; i < 2; i++) {
            assertThatThrownBy(() -> client.get(KEY, Freshness.ANY)).hasMessageContaining("check --url");
        }
    }

    @Test
    void aToolsReadOfOneKeyAsksNotToBeCounted() {
        answers.add("404 Not Found");
        for (NodeClient reader : List.of(client, client.uncounted()))
            assertThatThrownBy(() -> reader.get(KEY, Freshness.ANY)).hasMessageContaining("check --url");
        assertThat(counted).containsExactly("null", "false");
    }

    @Test
    void aFrozenNodeDoesNotHoldAWriteForEver() throws IOException {
        try (var frozen = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            NodeClient impatient = client(frozen.getLocalPort(), Duration.ofMillis(1));
            assertOutcomeUnknown(() -> impatient.transact(List.of("x".repeat(32 << 20))));
        }
    }

    private static void assertOutcomeUnknown(Runnable write) {
        assertThatThrownBy(write::run)
                .isInstanceOfSatisfying(
                        CinnabarException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.OUTCOME_UNKNOWN));
    }

    private static NodeClient client(int port, Duration timeout) {
        return new NodeClient(new Remote(URI.create("http://127.0.0.1:" + port)), timeout);
    }

    private static String error(String code) {
        return "503 {\"error\":\"" + code + "\",\"message\":\"m\"}";
    }
}
