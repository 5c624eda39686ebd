package dev.cinnabar.gateway.api;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.admin.Lineup;
import dev.cinnabar.core.admin.Members;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import dev.cinnabar.gateway.json.MemberJson;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A root's members. */
record MemberEndpoints(Members members) {
    private static final String ALL = "/v1/members";
    private static final String ONE = ALL + "/{address}";

    List<Route> routes() {
        var admin = Route.Access.ADMIN;
        return List.of(
                new Route(HttpMethod.GET, ALL, Route.Access.MONITOR, List.of(), 0, request -> list()),
                new Route(HttpMethod.PUT, ONE, admin, List.of(), 0, request -> answer(members.add(named(request)))),
                new Route(
                        HttpMethod.DELETE, ONE, admin, List.of(), 0, request -> answer(members.remove(named(request)))),
                new Route(HttpMethod.POST, ALL + "/transfer-leader", admin, List.of("to"), 0, this::transferLeader));
    }

    private CompletableFuture<Response> list() {
        return members.list().thenApply(all -> JsonResponse.of(MemberJson.all(all)));
    }

    private CompletableFuture<Response> transferLeader(Request request) {
        String to = request.query().text("to");
        return answer(members.transferLeader(to == null ? null : Address.Tcp.parse(to)));
    }

    private static Address.Tcp named(Request request) {
        return Address.Tcp.parse(request.target().after(ALL + "/"));
    }

    private static CompletableFuture<Response> answer(CompletableFuture<Lineup> change) {
        return change.thenApply(lineup -> {
            HttpResponseStatus status = lineup.joining() == null ? HttpResponseStatus.OK : HttpResponseStatus.ACCEPTED;
            return JsonResponse.of(status, MemberJson.lineup(lineup));
        });
    }
}
