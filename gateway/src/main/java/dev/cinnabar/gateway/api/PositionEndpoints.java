package dev.cinnabar.gateway.api;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.admin.Positions;
import dev.cinnabar.core.write.PositionMove;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.Writes;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import dev.cinnabar.gateway.json.Answers;
import dev.cinnabar.gateway.json.PositionJson;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Reads and removes the bridges' positions. It is a transaction that moves one. */
record PositionEndpoints(Positions positions, Writes writes) {
    private static final String ALL = "/v1/positions";
    private static final String ONE = ALL + "/{name}";

    List<Route> routes() {
        return List.of(
                new Route(HttpMethod.GET, ALL, Route.Access.READ, List.of(), 0, request -> list()),
                new Route(HttpMethod.GET, ONE, Route.Access.READ, List.of(), 0, this::get),
                new Route(HttpMethod.DELETE, ONE, Route.Access.ADMIN, List.of(), 0, this::remove));
    }

    private CompletableFuture<Response> list() {
        return positions.list().thenApply(all -> JsonResponse.of(PositionJson.all(all)));
    }

    private CompletableFuture<Response> get(Request request) {
        return find(request).thenApply(held -> JsonResponse.of(PositionJson.one(held)));
    }

    private CompletableFuture<Response> remove(Request request) {
        WriteRequest nothing = new WriteRequest(List.of(), List.of()).by(request.author(), "");
        return find(request)
                .thenCompose(held -> writes.write(nothing.moving(PositionMove.removing(held.name()))))
                .thenApply(done -> JsonResponse.of(Answers.affirm("removed")));
    }

    private CompletableFuture<Positions.Held> find(Request request) {
        String name = PositionMove.requireName(request.target().after(ALL + "/"));
        return positions
                .list()
                .thenApply(all -> all.stream()
                        .filter(held -> held.name().equals(name))
                        .findAny()
                        .orElseThrow(() -> new CinnabarException(
                                ErrorCode.NOT_FOUND, "there is no position " + name + "; see `cinnabar bridge list`")));
    }
}
