package dev.cinnabar.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.PositionMove;
import java.io.IOException;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * What a bridge asks of a root, with the failover and retries of {@link CinnabarClient}. Calls block, and fail with
 * {@link CinnabarClientException}. It serves {@code cinnabar bridge}, and is not part of the public API.
 */
public final class BridgeClient {
    /** A page of a listing. The last has no cursor. */
    public record Keys(List<Key> keys, @Nullable String cursor) {}

    /** A large offer is given a second more for this many bytes, or it would be sent again while it is being committed. */
    private static final int OFFER_BYTES_PER_SECOND_MIN = 1 << 20;

    private final Transport transport;
    private final Failover members;
    private final Writer writer;
    private final long timeoutNanos;

    public BridgeClient(List<String> urls, @Nullable String token, @Nullable SSLContext tls, Duration timeout) {
        timeoutNanos = timeout.toNanos();
        transport = new Transport(tls);
        members = new Failover(urls.stream().map(Endpoint::parse).toList(), token);
        writer = new Writer(transport, members, new Session(), timeoutNanos);
    }

    /** After every move that was acknowledged before the call. Empty if there is none. */
    public String position(String name) {
        return positions().getOrDefault(name, "");
    }

    /** All of them, by name. */
    public Map<String, String> positions() {
        return get("/v1/positions", (database, answer) -> {
            var all = new TreeMap<String, String>();
            for (Json held : answer.objects("positions")) all.put(held.text("name"), held.text("position"));
            return all;
        });
    }

    /** Applies the ops and the move together. Each put must have its body. */
    public Commit commit(List<Op> ops, PositionMove move) {
        HttpRequest.BodyPublisher body =
                Protocol.transaction(ops.stream().map(BridgeClient::toSend).toList(), move);
        return writer.commit(
                body.contentLength(), member -> member.request("/v1/txn").POST(body));
    }

    /** Without a cursor, begins a listing that includes all that was committed before the call. */
    public Keys keys(byte[] prefix, int limit, @Nullable String cursor) {
        String from = cursor == null ? "consistent=true" : "cursor=" + URLEncoder.encode(cursor, UTF_8);
        return get(
                "/v1/list?limit=" + limit + "&" + Protocol.prefixParameter(prefix) + "&" + from, (database, page) -> {
                    var keys = new ArrayList<Key>();
                    for (Json item : page.objects("items")) keys.add(Key.of(item.bytes("key")));
                    return new Keys(keys, page.has("cursor") ? page.text("cursor") : null);
                });
    }

    /** The one that the root holds. */
    public DatabaseId database() {
        return get(
                "/v1/list?limit=1",
                (database, page) ->
                        DatabaseId.parse(database).orElseThrow(() -> new IOException("the answer names no database")));
    }

    /** Sends an encoded offer, and returns where the mirror then stands. It may be sent more than once. */
    public byte[] offerToMirror(byte[] offer) {
        HttpRequest.BodyPublisher body = HttpRequest.BodyPublishers.ofByteArray(offer);
        try {
            return members.call(
                    Deadline.in(timeoutNanos + TimeUnit.SECONDS.toNanos(offer.length / OFFER_BYTES_PER_SECOND_MIN)),
                    offer.length,
                    (member, attempt) -> transport.exchange(
                            member,
                            member.request("/v1/mirror").POST(body),
                            attempt,
                            (database, answer) -> answer.bytes("standing")));
        } catch (Failure failure) {
            throw failure.toException();
        }
    }

    private <T> T get(String target, Transport.Decoder<T> decoder) {
        try {
            return members.call(
                    Deadline.in(timeoutNanos),
                    (member, attempt) -> transport.exchange(member, member.request(target), attempt, decoder));
        } catch (Failure failure) {
            throw failure.toException();
        }
    }

    private static Transaction.Op toSend(Op op) {
        if (!(op instanceof Op.Put put)) return new Transaction.Op(op.key().bytes(), null, PutOptions.none());
        PutOptions options = PutOptions.none().withFlags(Integer.toUnsignedLong(put.flags()));
        if (put.deadlineMillis() != Entry.NO_DEADLINE)
            options = options.withExpiresAt(Instant.ofEpochMilli(put.deadlineMillis()));
        return new Transaction.Op(op.key().bytes(), requireNonNull(put.body()), options);
    }
}
