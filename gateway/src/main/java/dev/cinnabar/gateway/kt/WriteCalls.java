package dev.cinnabar.gateway.kt;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.Expiry;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.core.write.Writes;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.ValuePut;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Writes on a root, over REST and as procedures. Each is one transaction, in the name of the request's author. */
final class WriteCalls {
    private static final String MODE_HEADER = "X-Kt-Mode";

    private final Writes writes;
    private final CountedRemoval removal;

    WriteCalls(Reads reads, Writes writes) {
        this.writes = writes;
        this.removal = new CountedRemoval(reads.uncounted(), writes);
    }

    ValuePut restPut() {
        return new ValuePut(writes, WriteCalls::restWrite, WriteCalls::restAnswer);
    }

    private static WriteRequest restWrite(Request request, byte[] value) {
        Key key = RestPath.key(request.target().path());
        List<Condition> conditions = conditions(key, request.header(MODE_HEADER));
        Expiry expiry = ExpiryTimes.ofHeader(request.header(ExpiryTimes.HEADER));
        return puts(conditions, Map.of(key, value), expiry, request.author());
    }

    private static CompletableFuture<Response> restAnswer(Request request, CompletableFuture<WriteResult> written) {
        return written.thenApply(result -> after(result, Response.empty(HttpResponseStatus.CREATED)))
                .exceptionallyCompose(failure -> {
                    if (!CinnabarException.hasCode(failure, ErrorCode.CONDITION_FAILED)) return failedFuture(failure);
                    boolean adding = "add".equalsIgnoreCase(request.header(MODE_HEADER));
                    return completedFuture(
                            Errors.bare(Errors.INCONSISTENT, adding ? Errors.DUPLICATE_RECORD : Errors.NO_RECORD));
                });
    }

    CompletableFuture<Response> restDelete(Request request) {
        return removal.remove(List.of(RestPath.key(request.target().path())), request.author())
                .thenApply(removed -> after(
                        removed.result(),
                        removed.keys() > 0
                                ? Response.empty(HttpResponseStatus.NO_CONTENT)
                                : Errors.bare(HttpResponseStatus.NOT_FOUND, Errors.NO_RECORD)));
    }

    CompletableFuture<Response> set(Call call) {
        return put(call, Map.of(call.key(), call.required("value")))
                .thenApply(result -> after(result, new Columns().response()));
    }

    CompletableFuture<Response> setBulk(Call call) {
        Map<Key, byte[]> records = call.records();
        return put(call, records).thenApply(result -> counted(result, records.size()));
    }

    CompletableFuture<Response> remove(Call call) {
        return removal.remove(List.of(call.key()), call.author())
                .thenApply(removed -> after(
                        removed.result(),
                        removed.keys() > 0
                                ? new Columns().response()
                                : Errors.rpc(Errors.INCONSISTENT, Errors.NO_RECORD)));
    }

    CompletableFuture<Response> removeBulk(Call call) {
        return removal.remove(List.copyOf(call.records().keySet()), call.author())
                .thenApply(removed -> counted(removed.result(), removed.keys()));
    }

    private CompletableFuture<WriteResult> put(Call call, Map<Key, byte[]> records) {
        return writes.write(puts(List.of(), records, ExpiryTimes.ofParameter(call.number("xt")), call.author()));
    }

    private static WriteRequest puts(
            List<Condition> conditions, Map<Key, byte[]> records, @Nullable Expiry expiry, Author author) {
        var ops = new ArrayList<Op>(records.size());
        var expiries = new HashMap<Key, Expiry>();
        records.forEach((key, value) -> {
            ops.add(Op.Put.of(key, value, 0, Entry.NO_DEADLINE));
            if (expiry != null) expiries.put(key, expiry);
        });
        return new WriteRequest(conditions, ops, expiries, author, "", null);
    }

    private static List<Condition> conditions(Key key, @Nullable String mode) {
        if (mode == null) return List.of();
        return switch (mode.toLowerCase(Locale.ROOT)) {
            case "set" -> List.of();
            case "add" -> List.of(new Condition(key, Condition.ABSENT));
            case "replace" -> List.of(new Condition(key, Condition.PRESENT));
            default -> throw Errors.bad(MODE_HEADER + " is " + Text.quote(mode) + "; give set, add or replace");
        };
    }

    private static Response counted(WriteResult result, int keys) {
        return after(result, new Columns().add("num", keys).response());
    }

    private static Response after(WriteResult result, Response response) {
        return response.at(result.database(), result.index());
    }
}
