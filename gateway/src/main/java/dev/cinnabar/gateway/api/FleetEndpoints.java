package dev.cinnabar.gateway.api;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.fleet.Findings;
import dev.cinnabar.core.fleet.Fleet;
import dev.cinnabar.core.fleet.Verdict;
import dev.cinnabar.core.fleet.Verification;
import dev.cinnabar.gateway.flow.Workers;
import dev.cinnabar.gateway.http.Query;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import dev.cinnabar.gateway.json.FleetJson;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;

/** Surveys of a node and all below it. */
record FleetEndpoints(Fleet fleet) {
    private static final Duration TIMEOUT_DEFAULT = Duration.ofSeconds(5);
    private static final Duration TIMEOUT_MAX = Duration.ofMinutes(1);
    /** JSON's numbers hold it exactly. */
    private static final long RUN_MAX = 1L << 53;

    /** {@code deepAccess} is what it takes to make every node read all its data. */
    List<Route> routes(Route.Access deepAccess) {
        var monitor = Route.Access.MONITOR;
        return List.of(
                new Route(
                        HttpMethod.GET,
                        "/v1/fleet",
                        monitor,
                        List.of(),
                        0,
                        request -> answer(fleet.list(), Verification.SHALLOW)),
                new Route(HttpMethod.GET, "/v1/wait", monitor, List.of("index", "delayed", "timeout"), 0, this::await),
                new Route(
                        HttpMethod.GET,
                        "/v1/verify",
                        monitor,
                        List.of("local", "timeout"),
                        0,
                        request -> verify(request.query(), Verification.SHALLOW)),
                new Route(
                        HttpMethod.POST,
                        "/v1/verify",
                        deepAccess,
                        List.of("local", "timeout", "run"),
                        0,
                        this::verifyDeeply));
    }

    private CompletableFuture<Response> await(Request request) {
        Query query = request.query();
        if (query.text("index") == null)
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST, "index is missing; add ?index=N with the index of a write");
        long index = query.number("index", 0, Long.MAX_VALUE, 0);
        return answer(fleet.await(index, query.flag("delayed"), timeout(query)), Verification.SHALLOW);
    }

    private CompletableFuture<Response> verifyDeeply(Request request) {
        return verify(
                request.query(),
                request.query()
                        .number("run", 1, RUN_MAX, ThreadLocalRandom.current().nextLong(1, RUN_MAX)));
    }

    private CompletableFuture<Response> verify(Query query, long deepRun) {
        return answer(fleet.verify(new Verification(query.flag("local"), deepRun), timeout(query)), deepRun);
    }

    private static Duration timeout(Query query) {
        return query.duration("timeout", TIMEOUT_MAX, TIMEOUT_DEFAULT);
    }

    private static CompletableFuture<Response> answer(CompletableFuture<Findings> survey, long deepRun) {
        return survey.thenApplyAsync(
                found -> JsonResponse.of(
                        found.count(Verdict.CHECKING) > 0 ? HttpResponseStatus.ACCEPTED : HttpResponseStatus.OK,
                        FleetJson.findings(found, deepRun)),
                Workers.POOL);
    }
}
