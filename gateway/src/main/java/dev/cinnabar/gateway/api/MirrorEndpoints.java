package dev.cinnabar.gateway.api;

import static dev.cinnabar.gateway.http.Route.Access.ADMIN;
import static io.netty.handler.codec.http.HttpMethod.POST;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.admin.Mirroring;
import dev.cinnabar.gateway.flow.Workers;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import dev.cinnabar.gateway.json.MirrorJson;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A root as a mirror: the route by which a bridge feeds it, and the one that ends that. */
record MirrorEndpoints(Mirroring mirroring) {
    List<Route> routes() {
        return List.of(
                new Route(POST, "/v1/mirror", ADMIN, List.of(), Mirroring.OFFER_BYTES_MAX, this::offer),
                new Route(POST, "/v1/promote", ADMIN, List.of("min_index"), 0, this::promote));
    }

    private CompletableFuture<Response> offer(Request request) {
        return completedFuture(request.body())
                .thenComposeAsync(body -> mirroring.offer(body.bytes()), Workers.POOL)
                .thenApply(standing -> JsonResponse.of(MirrorJson.standing(standing)));
    }

    private CompletableFuture<Response> promote(Request request) {
        return mirroring
                .promote(request.query().number("min_index", 0, Long.MAX_VALUE, 0))
                .thenApply(done -> JsonResponse.of(MirrorJson.promotion(done)).at(done.database(), done.index()));
    }
}
