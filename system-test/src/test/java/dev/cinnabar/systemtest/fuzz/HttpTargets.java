package dev.cinnabar.systemtest.fuzz;

import static dev.cinnabar.systemtest.fuzz.Oracle.require;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.gateway.api.Routes;
import dev.cinnabar.gateway.clients.Clients;
import dev.cinnabar.gateway.http.AccessPolicy;
import dev.cinnabar.gateway.http.HttpGateway;
import dev.cinnabar.gateway.json.ProducerJson;
import dev.cinnabar.gateway.json.Requests;
import dev.cinnabar.gateway.kt.KyotoTycoon;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.InputStream;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The HTTP and Kyoto Tycoon gateways, from the bytes of a connection to what the node is asked, and the JSON bodies. */
final class HttpTargets {
    private static final Pattern STATUS = Pattern.compile("HTTP/1\\.[01] (\\d{3}) [A-Za-z -]+\r\n");
    private static final String TSV = "Content-Type: text/tab-separated-values";
    private static final String TRANSACTION = """
            {"if":[{"key":"a","version":7}],"position":{"name":"kt","from":"1","to":"2"},"ops":[
            {"op":"put","key":"a","value":"\\u00e9","flags":3,"ttl":"1h"},{"op":"delete","key_base64":"/w=="},
            {"op":"put","key":"b","value_base64":"AAE=","expires_at":"2030-01-31T12:00:00Z"}]}""";
    private static final String KEYS = "{\"keys\":[\"a\",{\"key_base64\":\"/w==\"}],\"keys_base64\":[\"Yw==\"]}";

    private HttpTargets() {}

    static List<Target> all() {
        var node = new FixedNode();
        var meters = new SimpleMeterRegistry();
        var open = new AccessPolicy(null, null, false, Set.of());
        var http = new HttpGateway(node, new Routes(node, meters, () -> "", new Clients()), open, meters);
        var kt = new HttpGateway(node, new KyotoTycoon(node, "0"), open, meters);
        return List.of(
                gateway(
                        "http",
                        node,
                        http,
                        request("GET /v1/kv/a%2Fb?min_index=3&timeout=1s", "Range: bytes=1-4", "If-None-Match: \"6\"")
                                + request("HEAD /v1/kv/cold?consistent=true"),
                        sending("PUT /v1/kv/a?ttl=1h&flags=3", "value", "If-Match: \"7\"", "Idempotency-Key: once")
                                + request("DELETE /v1/kv/a"),
                        request(
                                        "PUT /v1/kv/b?expires_at=1900000000",
                                        "Transfer-Encoding: chunked",
                                        "Expect: 100-continue")
                                + "2;x=y\r\nab\r\n0\r\n\r\n",
                        sending("POST /v1/txn", TRANSACTION) + sending("POST /v1/get", KEYS),
                        request("GET /v1/list?prefix_base64=YQ&limit=5&values=true&cursor=x")
                                + request("GET /v1/status"),
                        request("GET /v1/kv/a?at=3")
                                + request("GET /v1/history/a?limit=2")
                                + request("GET /v1/diff?from=1&to=2")),
                gateway(
                        "kt-rest",
                        node,
                        kt,
                        request("GET /a%2Fb") + request("HEAD /0/cold") + request("DELETE /a"),
                        sending("PUT /a", "value", "X-Kt-Xt: Thu, 31 Jan 2030 12:00:00 GMT", "X-Kt-Mode: add"),
                        sending("PUT /0//b", "", "X-Kt-Xt: 1900000000.5")),
                gateway(
                        "kt-rpc",
                        node,
                        kt,
                        request("GET /rpc/get?key=a+b&DB=0") + request("GET /rpc/match_prefix?prefix=a&max=-1"),
                        sending("POST /rpc/set", "key\ta\r\nvalue\tb\nxt\t-1900000000\n", TSV),
                        sending("POST /rpc/get_bulk", "X2E=\t\nX2NvbGQ=\t\n", TSV + "; colenc=B"),
                        sending("POST /rpc/set_bulk", "_a=3D\tb=0A\nxt\t60\n", TSV + "; colenc=Q"),
                        sending("POST /rpc/remove_bulk", "_a%00\t\n_z\t\n", TSV + "; colenc=U"),
                        sending("POST /rpc/check", "key=cold", "Content-Type: application/x-www-form-urlencoded")),
                json("json-transaction", Requests::transaction, TRANSACTION),
                json("json-keys", Requests::keys, KEYS),
                json(
                        "json-producer",
                        body -> ProducerJson.read("dns", body),
                        "{\"prefixes\":[\"dns/\"],\"writes_per_second\":10,\"bytes_per_second\":1000}"));
    }

    private static Target gateway(String name, FixedNode node, HttpGateway gateway, String... valid) {
        return new Target(
                        name,
                        Codec.texts(valid),
                        input -> Splits.agreed(input, pieces -> {
                                    node.takeAsked();
                                    String reply = Conversation.replyTo(pieces, gateway::serve);
                                    require(
                                            reply.isEmpty()
                                                    || STATUS.matcher(reply).lookingAt(),
                                            "the reply is not HTTP");
                                    List<String> statuses = STATUS.matcher(reply)
                                            .results()
                                            .map(line -> line.group(1))
                                            .toList();
                                    boolean accepted = !statuses.isEmpty()
                                            && statuses.stream().noneMatch(status -> status.startsWith("4"));
                                    return new Exchanged(statuses, accepted, node.takeAsked());
                                })
                                .accepted())
                .withoutRegexHints();
    }

    private static Target json(String name, Function<InputStream, ?> parser, String valid) {
        return new Target(
                        name,
                        Codec.texts(valid),
                        input -> Splits.agreed(
                                        input,
                                        pieces -> Oracle.parse(
                                                        () -> parser.apply(Splits.stream(pieces)),
                                                        ErrorCode.BAD_REQUEST,
                                                        ErrorCode.TOO_LARGE)
                                                .value())
                                != null)
                .withoutRegexHints();
    }

    private static String request(String line, String... headers) {
        return Stream.concat(Stream.of(line + " HTTP/1.1", "Host: localhost"), Stream.of(headers))
                .collect(Collectors.joining("\r\n", "", "\r\n\r\n"));
    }

    private static String sending(String line, String body, String... headers) {
        Stream<String> length = Stream.of("Content-Length: " + body.length());
        return request(line, Stream.concat(length, Stream.of(headers)).toArray(String[]::new)) + body;
    }
}
