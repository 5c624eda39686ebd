package dev.cinnabar.ops.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.write.Expiry;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A node's HTTP API. A request is repeated when the node has answered that it did nothing, as it does during an
 * election. A write of keys carries an idempotency key, so it is also repeated while its outcome is unknown. If that
 * lasts, it fails with {@code OUTCOME_UNKNOWN}.
 */
public final class NodeClient {
    /** Lets the node's own account of a timeout arrive before the client gives up. */
    private static final Duration ANSWER_GRACE = Duration.ofSeconds(2);

    private static final long RETRY_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(200);
    /** After these the node has done nothing, and may soon take the same request. */
    private static final Set<ErrorCode> PASSING =
            Set.of(ErrorCode.UNAVAILABLE, ErrorCode.OVERLOADED, ErrorCode.OVER_QUOTA);

    private static final int PAGE_ITEMS = 2000;
    private static final Exchange STATUS = Exchange.read("/v1/status");

    private final Remote remote;
    private final Duration timeout;
    private final Map<String, String> readHeaders;

    public NodeClient(Remote remote, Duration timeout) {
        this(remote, timeout, Map.of());
    }

    private NodeClient(Remote remote, Duration timeout, Map<String, String> readHeaders) {
        this.remote = remote;
        this.timeout = timeout;
        this.readHeaders = readHeaders;
    }

    /** A client whose reads do not make their keys look used. */
    public NodeClient uncounted() {
        return new NodeClient(remote, timeout, Map.of("Cinnabar-Counted", "false"));
    }

    public Written put(Key key, byte[] value, long flags, @Nullable Expiry expiry, Terms terms) {
        String query = "?flags=" + flags;
        if (expiry instanceof Expiry.After after) query += "&ttl=" + after.ttl().toMillis() + "ms";
        if (expiry instanceof Expiry.At at) query += "&expires_at=" + at.deadline();
        return write(new Exchange("PUT", keyPath(key) + query, terms.headers(), value));
    }

    public Written delete(Key key, Terms terms) {
        return write(new Exchange("DELETE", keyPath(key), terms.headers(), new byte[0]));
    }

    /** Commits the ops, each a JSON object, together. */
    public Written transact(List<String> ops) {
        String body = "{\"ops\":[" + String.join(",", ops) + "]}";
        var headers = new HashMap<>(Terms.of(null, null).headers());
        headers.put("Content-Type", "application/json");
        return write(new Exchange("POST", "/v1/txn", headers, body.getBytes(UTF_8)));
    }

    /** Empty only if the node says that the key is absent. */
    public Optional<byte[]> get(Key key, Freshness freshness) {
        var request = new Exchange("GET", keyPath(key) + "?" + query(freshness), readHeaders, null);
        Exchange.Reply reply = send(request);
        if (reply.fromNode() && reply.status() == 200) return Optional.of(reply.body());
        if (reply.fromNode() && reply.status() == 404) return Optional.empty();
        throw failure(request, reply);
    }

    /** Hands over each page of a listing, in key order. All show the same index. */
    public void list(byte[] prefix, boolean values, Freshness freshness, Consumer<List<JsonObject>> pages) {
        String listing =
                "/v1/list?limit=" + PAGE_ITEMS + "&values=" + values + "&prefix=" + percentEncode(prefix) + "&";
        pages(listing, freshness, this::listingPage, page -> pages.accept(page.objects("items")));
    }

    /** One key as a listing with values shows it: unlike a read, that tells its deadline. */
    public Optional<JsonObject> entry(Key key, Freshness freshness) {
        String listing = "/v1/list?limit=1&values=true&prefix=" + percentEncode(key.bytes()) + "&";
        return listingPage(listing + query(freshness)).objects("items").stream()
                .filter(item -> Arrays.equals(item.bytes("key"), key.bytes()))
                .findFirst();
    }

    /** Follows cursors. {@code target} ends where one more query parameter may follow. */
    void pages(String target, Freshness freshness, Consumer<JsonObject> pages) {
        pages(target, freshness, page -> json(Exchange.read(page)), pages);
    }

    /** As text, a value that is mostly zero bytes takes six times its size, which may be more than the node can send. */
    private JsonObject listingPage(String target) {
        try {
            return json(new Exchange("GET", target, readHeaders, null));
        } catch (CinnabarException e) {
            if (e.code() != ErrorCode.TOO_LARGE) throw e;
            return json(new Exchange("GET", target + "&base64=true", readHeaders, null));
        }
    }

    private void pages(
            String target, Freshness freshness, Function<String, JsonObject> fetch, Consumer<JsonObject> pages) {
        Optional<String> next = Optional.of(query(freshness));
        while (next.isPresent()) {
            JsonObject page = fetch.apply(target + next.get());
            pages.accept(page);
            next = page.text("cursor").map(cursor -> "cursor=" + percentEncode(cursor.getBytes(UTF_8)));
        }
    }

    /**
     * Hands over each transaction under a prefix, until the node says to list again or stays out of reach for the
     * timeout. A broken connection is resumed after the last whole line.
     *
     * @param after a cursor, or null for the node's present
     */
    public void watch(byte[] prefix, @Nullable String after, WatchLines.Listener listener) {
        var lines = new WatchLines(after, listener);
        String target = "/v1/watch?timeout=" + timeout.toMillis() + "ms&prefix=" + percentEncode(prefix);
        long deadlineNanos = System.nanoTime() + timeout.toNanos();
        while (true) {
            String cursor = lines.cursor();
            Exchange request =
                    Exchange.read(cursor == null ? target : target + "&after=" + percentEncode(cursor.getBytes(UTF_8)));
            long before = lines.count();
            CinnabarException end;
            try {
                Exchange.Reply reply = request.send(remote, timeout.plus(WatchLines.SILENCE_MAX), lines::receive);
                end = reply.status() == 200 && reply.fromNode()
                        ? new CinnabarException(ErrorCode.UNAVAILABLE, remote.url() + " ended the watch; try again")
                        : failure(request, reply);
            } catch (CinnabarException e) {
                end = e;
            }
            if (lines.count() > before) deadlineNanos = System.nanoTime() + timeout.toNanos();
            if (lines.count() == 0 || lines.isOver() || !PASSING.contains(end.code()) || !pause(deadlineNanos))
                throw end;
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
        return call(method, target, Map.of(), json);
    }

    public byte[] call(String method, String target, Map<String, String> headers, @Nullable String json) {
        var all = new HashMap<>(headers);
        if (json != null) all.put("Content-Type", "application/json");
        var request = new Exchange(method, target, all, json == null ? null : json.getBytes(UTF_8));
        Exchange.Reply reply = send(request);
        if (reply.status() != 200 && reply.status() != 202) throw failure(request, reply);
        return reply.body();
    }

    /** For an answer that may take up to {@code patience} to make. A refusal is still retried only within the timeout. */
    public byte[] getSlowly(String target, Duration patience) {
        Exchange request = Exchange.read(target);
        Exchange.Reply reply = new NodeClient(remote, patience).send(request, System.nanoTime() + timeout.toNanos());
        if (reply.status() != 200) throw failure(request, reply);
        return reply.body();
    }

    private Written write(Exchange request) {
        JsonObject answer = writeAndParse(request);
        return new Written(answer.number("index"), answer.truth("changed"));
    }

    JsonObject writeAndParse(Exchange request) {
        long deadlineNanos = System.nanoTime() + timeout.toNanos();
        CinnabarException doubt = null;
        while (true) {
            try {
                return parse(request, send(request, deadlineNanos));
            } catch (CinnabarException e) {
                if (doubt == null && e.code() == ErrorCode.OUTCOME_UNKNOWN) doubt = e;
                // Of the refusals, only a failed condition speaks for the earlier attempts too.
                if (doubt == null || e.code() == ErrorCode.CONDITION_FAILED) throw e;
                if (!pause(deadlineNanos)) throw doubt;
            }
        }
    }

    JsonObject json(Exchange request) {
        return parse(request, send(request));
    }

    private JsonObject parse(Exchange request, Exchange.Reply reply) {
        if (reply.status() != 200) throw failure(request, reply);
        return JsonObject.parse(reply.body()).orElseThrow(() -> failure(request, reply));
    }

    private Exchange.Reply send(Exchange request) {
        return send(request, System.nanoTime() + timeout.toNanos());
    }

    private Exchange.Reply send(Exchange request, long deadlineNanos) {
        while (true) {
            Exchange.Reply reply = request.send(remote, timeout.plus(ANSWER_GRACE));
            if (reply.status() != 503 && reply.status() != 429) return reply;
            if (!PASSING.contains(failure(request, reply).code())) return reply;
            if (!pause(reply.retryAfter(), deadlineNanos)) return reply;
        }
    }

    private static boolean pause(long deadlineNanos) {
        return pause(Duration.ZERO, deadlineNanos);
    }

    /** False, at once, if there is no time for another attempt. */
    private static boolean pause(Duration asked, long deadlineNanos) {
        long endNanos = System.nanoTime() + Math.max(RETRY_PAUSE_NANOS, asked.toNanos());
        if (deadlineNanos - endNanos < 0) return false;
        for (long left; (left = endNanos - System.nanoTime()) > 0; ) LockSupport.parkNanos(left);
        return true;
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
        return code == ErrorCode.OVER_QUOTA && !reply.retryAfter().isZero()
                ? CinnabarException.overQuota(message, reply.retryAfter())
                : new CinnabarException(code, message);
    }

    String query(Freshness freshness) {
        return "timeout=" + timeout.toMillis() + "ms"
                + (freshness.minIndex() > 0 ? "&min_index=" + freshness.minIndex() : "")
                + (freshness.consistent() ? "&consistent=true" : "")
                + (freshness.at() == null ? "" : "&at=" + freshness.at());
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
