package dev.cinnabar.gateway.api;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.admin.Feature;
import dev.cinnabar.core.admin.Features;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import dev.cinnabar.gateway.json.MemberJson;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The kinds of record that a root writes only once they are enabled. */
record FeatureEndpoints(Features features) {
    private static final String ALL = "/v1/features";

    List<Route> routes() {
        return List.of(
                new Route(HttpMethod.GET, ALL, Route.Access.MONITOR, List.of(), 0, request -> list()),
                new Route(HttpMethod.PUT, ALL + "/{name}", Route.Access.ADMIN, List.of(), 0, this::enable));
    }

    private CompletableFuture<Response> list() {
        return features.list().thenApply(all -> JsonResponse.of(MemberJson.features(all)));
    }

    private CompletableFuture<Response> enable(Request request) {
        String name = request.target().after(ALL + "/");
        Feature feature = Feature.ofLabel(name)
                .orElseThrow(() -> new CinnabarException(
                        ErrorCode.NOT_FOUND,
                        "this member has no feature " + Text.quote(name) + "; see `cinnabar feature list`"));
        return features.enable(feature).thenCompose(done -> list());
    }
}
