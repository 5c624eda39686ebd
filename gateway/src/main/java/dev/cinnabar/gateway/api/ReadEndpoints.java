package dev.cinnabar.gateway.api;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.OpenResult;
import dev.cinnabar.core.read.OpenValue;
import dev.cinnabar.core.read.Page;
import dev.cinnabar.core.read.ReadResult;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.gateway.http.Query;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.json.Answers;
import dev.cinnabar.gateway.json.Requests;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Reads of one key, of several, and of a listing. */
final class ReadEndpoints {
    static final List<String> PARAMETERS =
            Stream.concat(Freshness.PARAMETERS.stream(), Stream.of("at")).toList();
    static final List<String> LIST_PARAMETERS = Stream.concat(
                    Stream.of("prefix", "prefix_base64", "limit", "cursor", "values", "base64"), PARAMETERS.stream())
            .toList();

    private static final int PAGE_ITEMS_DEFAULT = 1000;
    /** What a key takes on the heap besides its bytes. */
    private static final int KEY_OVERHEAD_BYTES = 64;

    private static final String COUNTED = "Cinnabar-Counted";

    private final Reads counted;

    ReadEndpoints(Reads reads) {
        counted = reads;
    }

    CompletableFuture<Response> value(Request request) {
        Reads reads = reads(request);
        Key key = KeyPath.keyOf(request);
        var freshness = Freshness.of(request.query());
        Long at = request.query().index("at");
        CompletableFuture<OpenResult> opened = at == null
                ? freshness.await(reads).thenCompose(fresh -> reads.open(key))
                : freshness.awaitPast(reads, at).thenCompose(history -> history.open(key, at));
        return opened.thenCompose(result -> {
            freshness.requireDatabase(result.database());
            if (at == null) freshness.requireIndex(result.index());
            OpenValue value = result.value();
            CompletableFuture<Response> response = value == null
                    ? completedFuture(JsonResponse.notFound("there is no key " + key))
                    : ValueResponse.of(request, key, value);
            return response.thenApply(
                    known -> known.at(result.database(), result.index()).serving(1));
        });
    }

    CompletableFuture<Response> values(Request request) {
        List<Key> keys = Requests.keys(request.body().stream());
        request.body()
                .holdAtLeast(keys.stream()
                        .mapToLong(key -> key.length() + KEY_OVERHEAD_BYTES)
                        .sum());
        return read(request, keys)
                .thenApply(result -> JsonResponse.of(Answers.expectedBytes(result), out -> Answers.write(result, out))
                        .at(result.database(), result.index())
                        .serving(keys.size()));
    }

    CompletableFuture<Response> list(Request request) {
        Reads reads = reads(request);
        Query query = request.query();
        byte[] prefix = query.prefix();
        int limit = (int) query.number("limit", 1, Limits.READ_KEYS_MAX, PAGE_ITEMS_DEFAULT);

        var wanted = new ListRequest(prefix, limit, query.cursor(), query.flag("values"));
        boolean base64 = query.flag("base64");
        var freshness = Freshness.of(query);
        Long at = query.index("at");
        CompletableFuture<Page> listed = at == null
                ? freshness.await(reads).thenCompose(fresh -> reads.list(wanted))
                : freshness.awaitPast(reads, at).thenCompose(history -> history.list(wanted, at));
        return listed.thenApply(page -> {
            freshness.requireDatabase(page.database());
            if (at == null && page.index() < freshness.minIndex()) {
                throw new CinnabarException(
                        ErrorCode.GONE,
                        "this cursor's listing shows index " + page.index()
                                + ", which is before min_index; list again");
            }
            return JsonResponse.of(Answers.expectedBytes(page), out -> Answers.write(page, base64, out))
                    .at(page.database(), page.index())
                    .serving(page.items().size());
        });
    }

    /** A header and no parameter, which an earlier release would refuse. */
    private Reads reads(Request request) {
        String wanted = request.header(COUNTED);
        if (wanted == null || wanted.equals("true")) return counted;
        if (wanted.equals("false")) return counted.uncounted();
        throw new CinnabarException(
                ErrorCode.BAD_REQUEST, COUNTED + " is " + Text.quote(wanted) + ", and must be true or false");
    }

    private CompletableFuture<ReadResult> read(Request request, List<Key> keys) {
        Reads reads = reads(request);
        var freshness = Freshness.of(request.query());
        Long at = request.query().index("at");
        CompletableFuture<ReadResult> read = at == null
                ? freshness.await(reads).thenCompose(fresh -> reads.read(keys))
                : freshness.awaitPast(reads, at).thenCompose(history -> history.read(keys, at));
        return read.thenApply(result -> {
            freshness.requireDatabase(result.database());
            if (at == null) freshness.requireIndex(result.index());
            return result;
        });
    }
}
