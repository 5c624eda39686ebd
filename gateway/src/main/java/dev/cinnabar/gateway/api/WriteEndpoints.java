package dev.cinnabar.gateway.api;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.Expiry;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.core.write.Writes;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import dev.cinnabar.gateway.http.ValuePut;
import dev.cinnabar.gateway.json.Answers;
import dev.cinnabar.gateway.json.Requests;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** Puts, deletes and transactions, on a root. */
final class WriteEndpoints {
    static final String TXN_PATH = "/v1/txn";

    /** What an op or a condition takes on the heap besides its key and value. */
    private static final int OP_OVERHEAD_BYTES = 160;

    private final Writes writes;

    WriteEndpoints(Writes writes) {
        this.writes = writes;
    }

    List<Route> routes() {
        var access = Route.Access.WRITE;
        return List.of(
                new Route(
                        HttpMethod.PUT,
                        KeyPath.ROUTE,
                        access,
                        List.of("flags", "ttl", "expires_at"),
                        Limits.VALUE_BYTES_MAX,
                        new ValuePut(writes, WriteEndpoints::put, (request, result) -> answer(result))),
                new Route(HttpMethod.DELETE, KeyPath.ROUTE, access, List.of(), 0, this::delete),
                new Route(
                        HttpMethod.POST, TXN_PATH, access, List.of(), Limits.TRANSACTION_BYTES_MAX, this::transaction));
    }

    private static WriteRequest put(Request request, byte[] value) {
        if (request.headers().contains(HttpHeaderNames.CONTENT_RANGE)) {
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST, "a PUT replaces the whole value; send it without Content-Range");
        }
        Key key = KeyPath.keyOf(request);
        int flags = (int) request.query().number("flags", 0, Requests.FLAGS_MAX, 0);
        List<Condition> conditions = EntityTags.conditions(request, key);
        Op put = Op.Put.of(key, value, flags, Entry.NO_DEADLINE);
        var write = new WriteRequest(conditions, List.of(put));
        String expiresAt = request.query().text("expires_at");
        Expiry expiry = Expiry.of(request.query().text("ttl"), expiresAt == null ? null : withZonePlus(expiresAt));
        return signed(request, expiry == null ? write : write.expiring(Map.of(key, expiry)));
    }

    private CompletableFuture<Response> delete(Request request) {
        Key key = KeyPath.keyOf(request);
        return write(request, new WriteRequest(EntityTags.conditions(request, key), List.of(new Op.Delete(key))));
    }

    private CompletableFuture<Response> transaction(Request request) {
        EntityTags.requireNoConditions(request);
        WriteRequest write = Requests.transaction(request.body().stream());
        long parts = (long) write.conditions().size() + write.ops().size();
        request.body().holdAtLeast(parts * OP_OVERHEAD_BYTES);
        return write(request, write);
    }

    private CompletableFuture<Response> write(Request request, WriteRequest write) {
        return answer(writes.write(signed(request, write)));
    }

    private static WriteRequest signed(Request request, WriteRequest write) {
        return write.by(request.author(), request.idempotencyKey());
    }

    private static CompletableFuture<Response> answer(CompletableFuture<WriteResult> written) {
        return written.thenApply(
                result -> JsonResponse.of(Answers.written(result)).at(result.database(), result.index()));
    }

    /** A space before a time zone's offset was a plus, which nobody escaped. */
    private static String withZonePlus(String time) {
        return time.replaceFirst("(?<=:\\d\\d(?:\\.\\d{1,9})?) {1,2}(?=\\d\\d:?\\d\\d$)", "+");
    }
}
