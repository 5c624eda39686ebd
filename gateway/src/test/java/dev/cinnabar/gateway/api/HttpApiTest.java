package dev.cinnabar.gateway.api;

import static java.util.concurrent.CompletableFuture.failedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.StateDigest;
import dev.cinnabar.gateway.Gateways;
import dev.cinnabar.gateway.MemoryNode;
import dev.cinnabar.gateway.Server;
import dev.cinnabar.gateway.Wire;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The API as the JDK's own client sees it. */
class HttpApiTest {
    private static final HttpClient CLIENT =
            HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();

    private final MemoryNode node = new MemoryNode(Role.ROOT).put("a", "0123456789");
    private final MeterRegistry meters = new SimpleMeterRegistry();
    private final Server server =
            new Server(Gateways.api(node, meters, () -> Thread.currentThread().getName())::serve);

    @AfterEach
    void stop() throws IOException {
        server.close();
    }

    @Test
    void aValueComesBackByteForByte() {
        var value = new byte[Limits.INLINE_BYTES_MAX];
        Wire.seeded().nextBytes(value);
        var put = request("/v1/kv/x+y//../%FF%2541?flags=4294967295")
                .expectContinue(true)
                .PUT(HttpRequest.BodyPublishers.ofByteArray(value));
        assertThat(send(put).body()).isEqualTo(json("{'index':2,'changed':true}"));
        assertThat(call("GET", "/v1/list?prefix=x", "").body())
                .contains(Base64.getEncoder().encodeToString(Wire.bytes("x+y//../\u00ff%41")));

        var got = CLIENT.sendAsync(
                        request("/v1/kv/x%2By//../%ff%2541").build(), HttpResponse.BodyHandlers.ofByteArray())
                .join();
        assertThat(got.body()).isEqualTo(value);
        assertThat(got.headers().map())
                .containsEntry("etag", List.of("\"2\""))
                .containsEntry("cinnabar-tier", List.of("l2"))
                .containsEntry("cinnabar-flags", List.of("4294967295"))
                .containsEntry("cinnabar-index", List.of("2"))
                .containsEntry("cinnabar-database", List.of(MemoryNode.DATABASE.toString()))
                .containsEntry("content-type", List.of("application/octet-stream"))
                .containsEntry("x-content-type-options", List.of("nosniff"));
    }

    @Test
    void emptyIsAValueAndAbsentIsNot() {
        call("PUT", "/v1/kv/e", "");
        assertThat(call("GET", "/v1/kv/e", "").statusCode()).isEqualTo(200);
        assertThat(call("DELETE", "/v1/kv/e", "").body()).isEqualTo(json("{'index':3,'changed':true}"));
        assertThat(call("DELETE", "/v1/kv/e", "").body()).isEqualTo(json("{'index':3,'changed':false}"));
        var absent = call("GET", "/v1/kv/e", "");
        assertError(absent, 404, "not_found", "no key");
        assertThat(absent.headers().firstValue("Cinnabar-Index")).hasValue("3");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            PUT    | a | If-Match            | "1"      | 200
            PUT    | a | If-Match            | "2"      | 412
            PUT    | a | If-Match            | *        | 200
            PUT    | b | If-Match            | *        | 412
            PUT    | a | If-None-Match       | *        | 412
            PUT    | b | If-None-Match       | *        | 200
            DELETE | a | If-Match            | "2"      | 412
            DELETE | a | If-Match            | "1"      | 200
            PUT    | a | If-Match            | 1        | 400
            PUT    | a | If-Match            | W/"1"    | 400
            PUT    | a | If-Match            | "1", "2" | 400
            PUT    | b | If-Match            | "0"      | 400
            PUT    | a | If-Match            | "9223372036854775807" | 400
            PUT    | a | If-None-Match       | "2"      | 400
            PUT    | a | If-Unmodified-Since | today    | 400
            PUT    | a | Content-Encoding    | gzip     | 400
            PUT    | a | Content-Range       | bytes 0-0/9 | 400
            GET    | a | If-None-Match       | "1"      | 304
            GET    | a | If-None-Match       | "5", W/"1" | 304
            GET    | a | If-None-Match       | "11"     | 200
            GET    | a | If-None-Match       | 1        | 400
            GET    | a | If-Match            | "2"      | 412
            HEAD   | a | If-Match            | "1"      | 200
            """)
    void conditionsAreKeptOrRefused(String method, String key, String header, String value, int status) {
        assertThat(call(method, "/v1/kv/" + key, "", header, value).statusCode())
                .isEqualTo(status);
        boolean wrote = status == 200 && (method.equals("PUT") || method.equals("DELETE"));
        assertThat(node.head().index()).isEqualTo(wrote ? 2 : 1);
    }

    @Test
    void conditionsThatCouldMeanTwoThingsAreRefused() {
        assertError(call("PUT", "/v1/kv/a", "", "If-Match", "*", "If-None-Match", "*"), 400, "bad_request", "not both");
        assertError(
                call("PUT", "/v1/kv/a", "", "If-Match", "\"1\"", "If-Match", "\"2\""),
                400,
                "bad_request",
                "one version");
        assertError(call("POST", "/v1/txn", "{'ops':[]}", "If-Match", "*"), 400, "bad_request", "names no key");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            bytes=2-4     | 206 | bytes 2-4/10 | 234
            bytes=8-      | 206 | bytes 8-9/10 | 89
            bytes=-3      | 206 | bytes 7-9/10 | 789
            bytes=9-99999999999999999999 | 206 | bytes 9-9/10 | 9
            bytes=10-     | 416 | bytes */10   |
            bytes=-0      | 416 | bytes */10   |
            bytes=4-2     | 200 |              | 0123456789
            bytes=0-1,4-5 | 200 |              | 0123456789
            """)
    void ranges(String range, int status, String contentRange, String body) {
        var response = call("GET", "/v1/kv/a", "", "Range", range, "If-Range", "\"1\"");
        assertThat(response.statusCode()).isEqualTo(status);
        assertThat(response.headers().firstValue("Content-Range")).isEqualTo(Optional.ofNullable(contentRange));
        if (body != null) assertThat(response.body()).isEqualTo(body);
        assertThat(call("GET", "/v1/kv/a", "", "Range", range, "If-Range", "\"2\"")
                        .body())
                .isEqualTo("0123456789");
    }

    @Test
    void transactionsMultiGetsAndListingsCarryAnyBytes() {
        String txn = "{'if':[{'key':'a','version':1},{'key':'b','version':0}],'ops':[{'op':'delete','key':'a'},"
                + "{'key':'b c','value':'\\ud83d\\ude00\\n','flags':7,'op':'put'},"
                + "{'op':'put','key_base64':'/w==','value_base64':'7aCA'}]}";
        assertThat(call("POST", "/v1/txn", txn).body()).isEqualTo(json("{'index':2,'changed':true}"));
        assertError(call("POST", "/v1/txn", txn), 412, "condition_failed", "condition");

        String text = "{'key':'b c','value':'\ud83d\ude00\\n','version':2,'flags':7}";
        String binary = "{'key_base64':'/w==','value_base64':'7aCA','version':2,'flags':0}";
        assertThat(call("POST", "/v1/get", "{'keys':[{'key_base64':'/w=='},'a','b c'],'keys_base64':['/w==']}")
                        .body())
                .isEqualTo(json("{'index':2,'items':[" + binary + "," + text + "," + binary + "]}"));
        assertThat(call("GET", "/v1/list?limit=1", "").body())
                .isEqualTo(json("{'index':2,'items':[{'key':'b c','version':2,'size':5}],'cursor':'1'}"));
        assertThat(call("GET", "/v1/list?cursor=1&values=true", "").body())
                .isEqualTo(
                        json(
                                "{'index':2,'items':[{'key_base64':'/w==','version':2,'size':3,'flags':0,'value_base64':'7aCA'}]}"));
        assertThat(call("GET", "/v1/list?prefix=b+", "").body()).contains("b c").doesNotContain("/w==");
        assertThat(call("GET", "/v1/list?prefix_base64=_w", "").body())
                .contains("/w==")
                .doesNotContain("b c");
    }

    @Test
    void aLargeTransactionAndItsLargeReplyArriveWhole() {
        String value = "\\u0001\u00e9".repeat(100_000);
        String ops = IntStream.range(0, 4)
                .mapToObj(i -> "{'op':'put','key':'k" + i + "','value':'" + value + "'}")
                .collect(Collectors.joining(","));
        assertThat(call("POST", "/v1/txn", "{'ops':[" + ops + "]}").statusCode())
                .isEqualTo(200);
        assertThat(call("POST", "/v1/get", "{'keys':['k3']}").body())
                .isEqualTo(json("{'index':2,'items':[{'key':'k3','value':'" + value + "','version':2,'flags':0}]}"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            /v1/txn | ``                                            | the body is empty
            /v1/txn | {'ops':[                                      | ends in the middle
            /v1/txn | {'ops':[}                                     | not valid JSON at line 1
            /v1/txn | {ops:[]}                                      | not valid JSON at line 1
            /v1/txn | {'ops':[]} {}                                 | goes on after
            /v1/txn | [[[[[[[[                                      | the body must be an object
            /v1/txn | {'ops':[[[[[[[[                               | /ops/0 must be an object
            /v1/txn | {}                                            | the body needs 'ops'
            /v1/txn | {'iff':[],'ops':[]}                           | did you mean 'if'?
            /v1/txn | {'if':[],'if':[],'ops':[]}                    | given twice
            /v1/txn | {'if':null,'ops':[]}                          | /if must be an array
            /v1/txn | {'if':[{'key':'a'}],'ops':[]}                 | /if/0 needs 'version'
            /v1/txn | {'if':[{'key':'a','verison':1}],'ops':[]}     | did you mean 'version'?
            /v1/txn | {'if':[{'key':'a','version':1.0}],'ops':[]}   | /if/0/version must be a whole number
            /v1/txn | {'if':[{'key':'a','version':-1}],'ops':[]}    | must be a whole number
            /v1/txn | {'if':[{'key':'a','version':9223372036854775807}],'ops':[]} | must be a whole number
            /v1/txn | {'ops':[{'op':'putt','key':'a'}]}             | did you mean 'put'?
            /v1/txn | {'ops':[{'op':'put','key':'a'}]}              | /ops/0 needs 'value'
            /v1/txn | {'ops':[{'op':'put','key':'','value':''}]}    | /ops/0/key must have 1 to 1024 bytes
            /v1/txn | {'ops':[{'op':'delete','key':'a','value':''}]} | takes no value
            /v1/txn | {'ops':[{'key':'a','key_base64':'YQ=='}]}     | either key or key_base64
            /v1/txn | {'ops':[{'value':'a\\ud800'}]}                | half a surrogate pair
            /v1/txn | {'ops':[{'value':'\\udc00\\ud800'}]}          | half a surrogate pair
            /v1/txn | {'ops':[{'value_base64':'!'}]}                | is not base64
            /v1/txn | {'ops':[{'flags':4294967296}]}                | from 0 to 4294967295
            /v1/txn | {'ops':[{'op':'put','key':'a','ttl':5}]}      | is not a duration
            /v1/get | {'key':['a']}                                 | did you mean 'keys'?
            /v1/get | {'keys':['a',7]}                              | /keys/1 must be a string
            /v1/get | {}                                            | needs 'keys'
            """)
    void aBadBodyIsExplained(String path, String body, String explanation) {
        assertError(call("POST", path, body), 400, "bad_request", explanation);
        assertThat(node.head().index()).isEqualTo(1);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            GET | /v1/kv/                            | 1 to 1024 bytes
            GET | /v1/kv/a?minindex=1                | did you mean 'min_index'?
            GET | /v1/kv/a?min_index=1&min_index=1   | given twice
            GET | /v1/kv/a?min_index=9999999999999999999 | whole number
            GET | /v1/kv/a?consistent=yes            | true or false
            GET | /v1/kv/a?timeout=5                 | such as 500ms
            GET | /v1/kv/a?timeout=6m                | at most 5m
            GET | /v1/kv/a?database=7                | no database id
            GET | /v1/kv/a?at=1                      | keeps no history
            PUT | /v1/kv/a?ttl=0s                    | at least 1ms
            PUT | /v1/kv/a?expires_at=1900000000000  | seconds since 1970
            PUT | /v1/kv/a?expires_at=1&ttl=1s       | give only one
            PUT | /v1/kv/a?flags=-1                  | whole number
            GET | /v1/list?limit=10001               | from 1 to 10000
            GET | /v1/list?prefix=a&prefix_base64=YQ | give only one
            GET | /v1/status?verbose                 | takes none
            """)
    void aBadTargetIsExplained(String method, String target, String explanation) {
        assertError(call(method, target, ""), 400, "bad_request", explanation);
    }

    @Test
    void limitsHaveTheirStatuses() {
        assertError(call("PUT", "/v1/kv/" + "k".repeat(1025), ""), 400, "bad_request", "1024");
        assertError(call("PUT", "/v1/kv/k", "v".repeat(26 << 20)), 413, "too_large", "26214400");
        String put = "{'ops':[{'op':'put','key':'k','value':'%s'}]}";
        assertError(
                call("POST", "/v1/txn", put.formatted("v".repeat(Limits.VALUE_BYTES_MAX + 1))),
                413,
                "too_large",
                "26214400");
        assertError(
                call("POST", "/v1/txn", put.formatted("v".repeat(2 << 20) + "\\ud800")),
                400,
                "bad_request",
                "surrogate");
        String delete = "{'op':'delete','key':'k'}";
        assertThat(call("POST", "/v1/txn", "{'ops':[" + (delete + ",").repeat(9_999) + delete + "]}")
                        .statusCode())
                .isEqualTo(200);
        assertError(
                call("POST", "/v1/txn", "{'ops':[" + (delete + ",").repeat(10_000) + delete + "]}"),
                413,
                "too_large",
                "10000");
        assertError(
                call("POST", "/v1/get", "{'keys':[" + "'k',".repeat(10_000) + "'k']}"), 400, "bad_request", "10000");
    }

    @Test
    void aReadWaitsForItsIndexButNotForAnotherDatabase() {
        var waiting = CLIENT.sendAsync(
                request("/v1/kv/a?min_index=2&timeout=1m").build(), HttpResponse.BodyHandlers.ofString());
        await().atMost(Duration.ofMinutes(1)).until(() -> node.isAwaited(2));
        node.put("a", "new");
        assertThat(waiting.join().body()).isEqualTo("new");

        var late = call("GET", "/v1/list?min_index=9&timeout=20ms", "");
        assertError(late, 503, "unavailable", "waited 20 ms");
        assertThat(late.headers().map()).containsKeys("retry-after", "cinnabar-index", "cinnabar-database");
        assertError(
                call("GET", "/v1/kv/a?min_index=9&database=" + "0".repeat(32), ""),
                410,
                "wrong_database",
                "serves database");
        assertThat(call("GET", "/v1/kv/a?consistent=true&database=" + MemoryNode.DATABASE, "")
                        .body())
                .isEqualTo("new");
        node.gate = new CompletableFuture<>();
        assertError(call("GET", "/v1/list?consistent=true&timeout=1ms", ""), 503, "unavailable", "waited 1 ms");
    }

    @Test
    void failuresAreNeverMissesAndInviteOnlySafeRetries() {
        node.gate = failedFuture(new CinnabarException(ErrorCode.DAMAGED, "bad checksum"));
        assertError(call("GET", "/v1/kv/a", ""), 503, "damaged", "bad checksum");
        node.writeFailure = new CinnabarException(ErrorCode.OUTCOME_UNKNOWN, "leader lost");
        var unknown = call("PUT", "/v1/kv/a", "");
        assertError(unknown, 503, "outcome_unknown", "leader lost");
        assertThat(unknown.headers().firstValue("Retry-After")).isEmpty();
    }

    @Test
    void aNodeReportsOnItself() {
        assertThat(call("GET", "/v1/status", "").body())
                .isEqualTo(json("{'role':'root','name':'n1','ready':true,'not_ready':null,'problem':null,'database':'"
                        + MemoryNode.DATABASE + "','index':1,'log_hash':'" + Digest.ZERO + "','state_digest':'"
                        + StateDigest.EMPTY + "','keys':1,'values_held':5,'log_from':1,'history_from':null,"
                        + "'upstream':null,'lag_ms':12,'delay_ms':0,'held':null,'reads':{'l1':1,'l2':2,'l3':3,'absent':4},"
                        + "'leader':true,'members':['a','b'],'term':3}"));
        assertThat(call("GET", "/metrics", "").body()).startsWith("gateway-worker");
        assertThat(call("GET", "/readyz", "").statusCode()).isEqualTo(200);
        node.notReady = "copying";
        assertError(call("GET", "/readyz", ""), 503, "unavailable", "copying");
        assertThat(call("GET", "/healthz", "").statusCode()).isEqualTo(200);
        assertThat(call("GET", "/v1/status", "").body()).contains("\"ready\":false", "\"database\":null");
    }

    @Test
    void theBareAddressLeadsToTheConsole() {
        var home = call("GET", "/", "", "Sec-Fetch-Site", "cross-site");
        assertThat(home.statusCode()).isEqualTo(302);
        assertThat(call("GET", home.headers().firstValue("Location").orElseThrow(), "")
                        .body())
                .contains("<title>Cinnabar");
    }

    @Test
    void unknownRoutesAndMethodsMakeNoNewSeries() {
        assertError(call("GET", "/v1/nope", ""), 404, "not_found", "/v1/list");
        assertError(call("BREW", "/tea", ""), 404, "not_found", "no route");
        assertError(call("GET", "/v1/txn", ""), 405, "method_not_allowed", "use POST");
        call("GET", "/v1/kv/a", "");
        assertThat(meters.get("cinnabar.http.requests").timers())
                .map(timer ->
                        timer.getId().getTag("route") + " " + timer.getId().getTag("status"))
                .containsExactlyInAnyOrder("other 404", "other 405", "/v1/kv/{key} 200");
    }

    private static void assertError(HttpResponse<String> response, int status, String code, String explanation) {
        assertThat(response.body())
                .startsWith("{\"error\":\"" + code + "\",\"message\":\"")
                .contains(explanation.replace("'", "\\\""));
        assertThat(response.statusCode()).isEqualTo(status);
    }

    private static String json(String singleQuoted) {
        return singleQuoted.replace('\'', '"') + "\n";
    }

    private HttpResponse<String> call(String method, String target, String body, String... headers) {
        var request = request(target).method(method, HttpRequest.BodyPublishers.ofString(body.replace('\'', '"')));
        return send(headers.length == 0 ? request : request.headers(headers));
    }

    private HttpRequest.Builder request(String target) {
        return HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + server.port() + target));
    }

    private static HttpResponse<String> send(HttpRequest.Builder request) {
        return CLIENT.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString())
                .join();
    }
}
