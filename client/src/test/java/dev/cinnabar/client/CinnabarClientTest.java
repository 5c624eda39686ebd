package dev.cinnabar.client;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cinnabar.client.CinnabarClientException.Code;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class CinnabarClientTest {
    private static final Position FIVE = new Position(ScriptedNode.DATABASE, 5);

    private final ScriptedNode first = new ScriptedNode();
    private final ScriptedNode second = new ScriptedNode();
    private final CinnabarClient both = CinnabarClient.builder()
            .writeTo(first.url(), second.url())
            .timeout(Duration.ofMinutes(1))
            .build();
    private final CinnabarClient one = CinnabarClient.builder()
            .writeTo(first.url())
            .timeout(Duration.ofMinutes(1))
            .build();

    @AfterEach
    void stop() {
        both.close();
        one.close();
        first.close();
        second.close();
    }

    @Test
    void aWriteIsRepeatedUnderOneKeyAfterRetryAfterAndTheNextReadDemandsIt() {
        first.refuse("/v1/txn", 429, "over_quota", "1").answer("/v1/txn", 200, "{'index':5,'changed':true}");
        first.answer("/v1/get", 200, ScriptedNode.items(5));
        assertThat(one.put("k", "v").position()).isEqualTo(FIVE);
        assertThat(one.get("k")).isEmpty();

        List<ScriptedNode.Request> requests = first.requests;
        assertThat(requests.get(1).idempotencyKey())
                .isNotEmpty()
                .isEqualTo(requests.get(0).idempotencyKey());
        assertThat(requests.get(1).nanos() - requests.get(0).nanos()).isGreaterThanOrEqualTo(1_000_000_000);
        assertThat(requests.get(2).target()).contains("min_index=5&database=" + ScriptedNode.DATABASE);
    }

    @Test
    void aRefusalDoesNotSettleAnEarlierAttemptButAFailedConditionDoes() {
        first.refuse("/v1/txn", 507, "no_space", null);
        assertFails(() -> one.put("k", "v"), Code.NO_SPACE);
        first.refuse("/v1/txn", 503, "outcome_unknown", null).refuse("/v1/txn", 507, "no_space", null);
        assertFails(() -> one.put("k", "v"), Code.OUTCOME_UNKNOWN);
        first.answer("/v1/txn", 502, "Bad Gateway").refuse("/v1/txn", 412, "condition_failed", null);
        assertThat(one.compareAndSet("k", 1, "v")).isEmpty();
    }

    @Test
    void aWritePassesOverAMemberWhoseDiskIsFull() {
        first.refuse("/v1/txn", 507, "no_space", null);
        second.answer("/v1/txn", 200, "{'index':5,'changed':true}");
        assertThat(both.put("k", "v").position()).isEqualTo(FIVE);

        first.refuse("/v1/txn", 507, "no_space", null);
        second.refuse("/v1/txn", 507, "no_space", null);
        assertFails(() -> both.put("k", "v"), Code.NO_SPACE);
    }

    @Test
    void silenceEndsAtTheTimeoutAndLeavesOnlyAWriteInDoubt() {
        try (var hasty = CinnabarClient.builder()
                .writeTo(first.url())
                .timeout(Duration.ofMillis(200))
                .build()) {
            assertFails(() -> hasty.get("k"), Code.UNAVAILABLE);
        }
        var write = CompletableFuture.supplyAsync(() -> one.put("k", "v"));
        await().until(() -> first.requests.stream().anyMatch(request -> request.idempotencyKey() != null));
        one.close();
        first.close();
        assertThatThrownBy(write::join).cause().hasFieldOrPropertyWithValue("code", Code.OUTCOME_UNKNOWN);
    }

    @Test
    void anErrorIsNeverAMiss() {
        first.answer("/v1/get", 404, "<html>\nNot Found</html>");
        assertThatThrownBy(() -> one.get("k"))
                .hasMessageContaining("check the address")
                .hasMessageNotContaining("\n");
        first.refuse("/v1/get", 503, "damaged", null);
        assertFails(() -> one.get("k"), Code.DAMAGED);
        first.answer("/v1/get", 200, "{'index':5}").answer("/v1/get", 200, "{'index':5,'items':[");
        first.answer("/v1/get", 200, ScriptedNode.items(5, ScriptedNode.put("k", "v", 4)));
        assertThat(one.get("k").map(Item::text)).contains("v");
    }

    @Test
    void aPortOfAnotherProtocolIsNotAskedAgain() {
        first.answer("/v1/get", 501, "").answer("/v1/get", 200, ScriptedNode.items(5));
        assertThatThrownBy(() -> one.get("k")).hasMessageContaining("check the address");
    }

    @Test
    void aWriteOverTlsToAPlainPortIsNotInDoubt() throws IOException {
        try (var plain = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                var client = CinnabarClient.builder()
                        .writeTo("https://127.0.0.1:" + plain.getLocalPort())
                        .timeout(Duration.ofMinutes(1))
                        .build()) {
            var write = CompletableFuture.supplyAsync(() -> client.put("k", "v"));
            try (Socket connection = plain.accept()) {
                assertThat(connection.getInputStream().read()).isPositive();
                connection.getOutputStream().write("HTTP/1.1 400 Bad Request\r\n\r\n".getBytes(US_ASCII));
                assertThatThrownBy(write::join)
                        .cause()
                        .hasFieldOrPropertyWithValue("code", Code.BAD_REQUEST)
                        .hasMessageContaining("use http://");
            }
        }
    }

    @Test
    void aListingThatLosesItsCursorStartsOver() {
        first.answer("/v1/list", 200, "{'index':5,'cursor':'c','items':[" + ScriptedNode.put("old", "", 4) + "]}");
        first.refuse("/v1/list", 410, "gone", null);
        second.answer("/v1/list", 200, ScriptedNode.items(6, ScriptedNode.put("new", "", 6)));
        assertThat(both.list("")).extracting(Item::key).containsExactly("new");
    }

    @Test
    void aListingWaitsForABusyNodeAndKeepsItsPages() {
        first.answer("/v1/list", 200, "{'index':5,'cursor':'c','items':[" + ScriptedNode.put("a", "", 4) + "]}");
        first.refuse("/v1/list", 503, "overloaded", "1");
        first.answer("/v1/list", 200, ScriptedNode.items(5, ScriptedNode.put("b", "", 5)));
        assertThat(one.list("")).extracting(Item::key).containsExactly("a", "b");

        List<ScriptedNode.Request> requests = first.requests;
        assertThat(requests.get(2).target()).endsWith("cursor=c");
        assertThat(requests.get(2).nanos() - requests.get(1).nanos()).isGreaterThanOrEqualTo(1_000_000_000);
    }

    @Test
    void aWatchDropsHalfALineAndResumesWhereverTheLogIsKept() throws ListAgainException {
        first.acceptWatch()
                .line(5)
                .line(6, ScriptedNode.put("a", "1", 6))
                .send("{'index':7,'events':[]}")
                .hangUp();
        second.refuse("/v1/watch", 410, "gone", null);
        first.acceptWatch().line(6).line(7, ScriptedNode.put("a", "2", 7));
        Watch watch = both.watch("", FIVE);
        assertThat(List.of(watch.next(), watch.next(), watch.next(), watch.next()))
                .extracting(changes ->
                        changes.position().index() + ":" + changes.events().size())
                .containsExactly("5:0", "6:1", "6:0", "7:1");
        assertThat(first.requests.get(1).target()).contains("after=6&", "database=" + ScriptedNode.DATABASE);

        first.send("{'error':'gone','message':'no'}\n").refuse("/v1/watch", 410, "gone", null);
        second.refuse("/v1/watch", 410, "gone", null);
        assertThatThrownBy(watch::next).isInstanceOf(ListAgainException.class);
    }

    @Test
    void aWatchLeavesANodeThatStandsStillBehindTheClient() throws ListAgainException {
        first.answer("/v1/txn", 200, "{'index':6,'changed':true}")
                .acceptWatch()
                .line(5)
                .line(5);
        second.acceptWatch().line(6, ScriptedNode.put("k", "v", 6));
        both.put("k", "v");
        Watch watch = both.watch("", FIVE);
        assertThat(List.of(watch.next(), watch.next(), watch.next()))
                .extracting(changes -> changes.position().index())
                .containsExactly(5L, 5L, 6L);
    }

    @Test
    void closingTheClientWakesItsWatches() throws ListAgainException {
        first.acceptWatch().line(5);
        Watch watch = one.watch("", FIVE);
        watch.next();
        Thread waiter = Thread.currentThread();
        CompletableFuture.runAsync(() -> {
            await().until(() -> waiter.getState() == Thread.State.TIMED_WAITING);
            one.close();
        });
        assertThatThrownBy(watch::next).hasFieldOrPropertyWithValue("code", Code.CLOSED);
        assertFails(() -> one.get("k"), Code.CLOSED);
    }

    @Test
    void aWatchThatIsClosedWhileItConnectsSaysSo() {
        Watch watch = one.watch("", FIVE);
        CompletableFuture.runAsync(() -> {
            await().until(() -> !first.requests.isEmpty());
            watch.close();
            first.refuse("/v1/watch", 410, "gone", null);
        });
        assertThatThrownBy(watch::next).hasFieldOrPropertyWithValue("code", Code.CLOSED);
    }

    @Test
    void badInputIsRefusedBeforeAnythingIsSent() {
        var builder = CinnabarClient.builder();
        assertThatThrownBy(builder::build).hasMessageContaining("readFrom");
        assertThatThrownBy(() -> builder.readFrom("127.0.0.1:7400")).hasMessageContaining("http://");
        assertThatThrownBy(() -> builder.readFrom("http://me:secret@127.0.0.1")).hasMessageNotContaining("secret");
        assertThatThrownBy(() -> builder.token("secret\r\nHeader: x")).hasMessageNotContaining("secret");
        assertThatThrownBy(() -> builder.readFrom(first.url()).build().put("k", "v"))
                .hasMessageContaining("writeTo");
        for (String key : List.of("", "k".repeat(1025), "half \uD83D")) {
            assertThatThrownBy(() -> one.get(key)).isInstanceOf(IllegalArgumentException.class);
            assertThatThrownBy(() -> one.put(key, "v")).isInstanceOf(IllegalArgumentException.class);
        }
        assertThatThrownBy(() -> PutOptions.none().withTtl(Duration.ofNanos(1))).hasMessageContaining("1 ms");
        assertThat(first.requests).isEmpty();
    }

    private static void assertFails(Runnable call, Code code) {
        assertThatThrownBy(call::run).hasFieldOrPropertyWithValue("code", code);
    }
}
