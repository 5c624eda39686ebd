package dev.cinnabar.gateway.api;

import dev.cinnabar.core.Limits;
import dev.cinnabar.core.read.DiffRequest;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.read.RevisionRequest;
import dev.cinnabar.gateway.http.Query;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import dev.cinnabar.gateway.json.HistoryJson;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A key's history, and the diff between two indexes. Every role has the routes, so that a proxy can say where to ask. */
final class HistoryEndpoints {
    private static final String HISTORY_PREFIX = "/v1/history/";
    private static final int REVISIONS_DEFAULT = 100;
    private static final int DIFFERENCES_DEFAULT = 1000;

    private final Reads reads;

    HistoryEndpoints(Reads reads) {
        this.reads = reads;
    }

    List<Route> routes() {
        return List.of(
                route(HISTORY_PREFIX + "{key}", this::revisions, "at", "after", "limit", "cursor", "values"),
                route("/v1/diff", this::diff, "from", "to", "prefix", "prefix_base64", "limit", "cursor", "values"));
    }

    private static Route route(String path, Route.Endpoint endpoint, String... parameters) {
        List<String> all = Stream.concat(Stream.of(parameters), Freshness.PARAMETERS.stream())
                .toList();
        return new Route(HttpMethod.GET, path, Route.Access.READ, all, 0, endpoint);
    }

    private CompletableFuture<Response> revisions(Request request) {
        Query query = request.query();
        var wanted = new RevisionRequest(
                request.target().keyAfter(HISTORY_PREFIX),
                query.index("after"),
                // The past does not change, so a cursor need be no more than the index at which to go on.
                query.index(query.cursor() == null ? "at" : "cursor"),
                (int) query.number("limit", 1, Limits.READ_KEYS_MAX, REVISIONS_DEFAULT),
                query.text("values") == null || query.flag("values"));
        var freshness = Freshness.of(query);
        return freshness
                .awaitPast(reads, later(wanted.after(), wanted.at()))
                .thenCompose(history -> history.revisions(wanted))
                .thenApply(page -> {
                    freshness.requireDatabase(page.database());
                    if (wanted.at() == null) freshness.requireIndex(page.index());
                    return JsonResponse.of(HistoryJson.expectedBytes(page), out -> HistoryJson.write(page, out))
                            .at(page.database(), page.index())
                            .serving(1);
                });
    }

    private CompletableFuture<Response> diff(Request request) {
        Query query = request.query();
        var wanted = new DiffRequest(
                query.requiredIndex("from", "the index to compare with"),
                query.index("to"),
                query.prefix(),
                (int) query.number("limit", 1, Limits.READ_KEYS_MAX, DIFFERENCES_DEFAULT),
                query.cursor(),
                query.flag("values"));
        var freshness = Freshness.of(query);
        return freshness
                .awaitPast(reads, later(wanted.from(), wanted.to()))
                .thenCompose(history -> history.diff(wanted))
                .thenApply(page -> {
                    freshness.requireDatabase(page.database());
                    return JsonResponse.of(HistoryJson.expectedBytes(page), out -> HistoryJson.write(page, out))
                            .at(page.database(), page.to())
                            .serving(page.items().size());
                });
    }

    private static long later(@Nullable Long one, @Nullable Long other) {
        return Math.max(one == null ? 0 : one, other == null ? 0 : other);
    }
}
