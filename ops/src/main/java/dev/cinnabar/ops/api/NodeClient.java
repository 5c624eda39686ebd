package dev.cinnabar.ops.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.write.Condition;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A node's HTTP API. A request is repeated only when the node has answered that it did nothing, as it
 * does during an election. A write that may have been committed fails with {@code OUTCOME_UNKNOWN}.
 */
public final class NodeClient {
    /** Lets the node's own account of a timeout arrive before the client gives up. */
    private static final Duration ANSWER_GRACE = Duration.ofSeconds(2);

    private static final long RETRY_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(200);
    private static final int PAGE_ITEMS = 2000;
    private static final Exchange STATUS = Exchange.read("/v1/status");

    private final Remote remote;
    private final Duration timeout;

    public NodeClient(Remote remote, Duration timeout) {
        this.remote = remote;
        this.timeout = timeout;
    }

    /** {@code ifVersion} is the version that the key must have, 0 for absent, or null for no condition. */
    public Written put(Key key, byte[] value, long flags, @Nullable Long ifVersion) {
        return write("PUT", keyPath(key) + "?flags=" + flags, condition(ifVersion), value);
    }

    public Written delete(Key key, @Nullable Long ifVersion) {
        return write("DELETE", keyPath(key), condition(ifVersion), new byte[0]);
    }

    /** Commits the ops, each a JSON object, together. */
    public Written transact(List<String> ops) {
        String body = "{\"ops\":[" + String.join(",", ops) + "]}";
        return write("POST", "/v1/txn", Map.of("Content-Type", "application/json"), body.getBytes(UTF_8));
    }

    /** Empty only if the node says that the key is absent. */
    public Optional<byte[]> get(Key key, Freshness freshness) {
        Exchange request = Exchange.read(keyPath(key) + "?" + query(freshness));
        Exchange.Reply reply = send(request);
        if (reply.fromNode() && reply.status() == 200) return Optional.of(reply.body());
        if (reply.fromNode() && reply.status() == 404) return Optional.empty();
        throw failure(request, reply);
    }

    /** Hands over each page of a listing, in key order. All show the same index. */
    public void list(byte[] prefix, boolean values, Freshness freshness, Consumer<List<JsonObject>> pages) {
        String listing =
                "/v1/list?limit=" + PAGE_ITEMS + "&values=" + values + "&prefix=" + percentEncode(prefix) + "&";
        Optional<String> next = Optional.of(query(freshness));
        while (next.isPresent()) {
            JsonObject page = json(Exchange.read(listing + next.get()));
            pages.accept(page.objects("items"));
            next = page.text("cursor").map(cursor -> "cursor=" + percentEncode(cursor.getBytes(UTF_8)));
        }
    }

    public JsonObject status() {
        return json(STATUS);
    }

    /** The status in the node's own bytes. */
    public byte[] statusJson() {
        Exchange.Reply reply = send(STATUS);
        parse(STATUS, reply);
        return reply.body();
    }

    /** The body of the answer to a request of any route. {@code json} is null in a request that only reads. */
    public byte[] call(String method, String target, @Nullable String json) {
        var request = json == null
                ? new Exchange(method, target, Map.of(), null)
                : new Exchange(method, target, Map.of("Content-Type", "application/json"), json.getBytes(UTF_8));
        Exchange.Reply reply = send(request);
        if (reply.status() != 200) throw failure(request, reply);
        return reply.body();
    }

    private Written write(String method, String target, Map<String, String> headers, byte[] body) {
        JsonObject answer = json(new Exchange(method, target, headers, body));
        return new Written(answer.number("index"), answer.truth("changed"));
    }

    private JsonObject json(Exchange request) {
        return parse(request, send(request));
    }

    private JsonObject parse(Exchange request, Exchange.Reply reply) {
        if (reply.status() != 200) throw failure(request, reply);
        return JsonObject.parse(reply.body()).orElseThrow(() -> failure(request, reply));
    }

    private Exchange.Reply send(Exchange request) {
        long deadlineNanos = System.nanoTime() + timeout.toNanos();
        while (true) {
            Exchange.Reply reply = request.send(remote, timeout.plus(ANSWER_GRACE));
            if (reply.status() != 503 && reply.status() != 429) return reply;
            ErrorCode code = failure(request, reply).code();
            boolean didNothing = code == ErrorCode.UNAVAILABLE || code == ErrorCode.OVERLOADED;
            if (!didNothing || deadlineNanos - System.nanoTime() < RETRY_PAUSE_NANOS) return reply;
            LockSupport.parkNanos(RETRY_PAUSE_NANOS);
        }
    }

    private CinnabarException failure(Exchange request, Exchange.Reply reply) {
        Optional<JsonObject> error = JsonObject.parse(reply.body());
        String name = error.flatMap(json -> json.text("error")).orElse("");
        // Whatever stands between here and the node may have passed a write on before it failed.
        boolean refused = reply.status() >= 400 && reply.status() < 500;
        ErrorCode code = Arrays.stream(ErrorCode.values())
                .filter(known -> known.name().equalsIgnoreCase(name))
                .findFirst()
                .orElse(request.writes() && !refused ? ErrorCode.OUTCOME_UNKNOWN : ErrorCode.BAD_REQUEST);
        String message = error.flatMap(json -> json.text("message"))
                .orElse("%s answered HTTP %d, but not as a Cinnabar node does; check --url"
                        .formatted(remote.url(), reply.status()));
        return new CinnabarException(code, message);
    }

    private String query(Freshness freshness) {
        return "timeout=" + timeout.toMillis() + "ms"
                + (freshness.minIndex() > 0 ? "&min_index=" + freshness.minIndex() : "")
                + (freshness.consistent() ? "&consistent=true" : "");
    }

    private static Map<String, String> condition(@Nullable Long version) {
        if (version == null) return Map.of();
        return version == Condition.ABSENT ? Map.of("If-None-Match", "*") : Map.of("If-Match", "\"" + version + "\"");
    }

    private static String keyPath(Key key) {
        return "/v1/kv/" + percentEncode(key.bytes());
    }

    /** Slashes and dots too, so that nothing on the way tidies a key as if it were a path. */
    public static String percentEncode(byte[] bytes) {
        var out = new StringBuilder();
        for (byte b : bytes) {
            if (b > 0 && Character.isLetterOrDigit(b)) out.append((char) b);
            else out.append('%').append(HexFormat.of().withUpperCase().toHexDigits(b));
        }
        return out.toString();
    }
}
