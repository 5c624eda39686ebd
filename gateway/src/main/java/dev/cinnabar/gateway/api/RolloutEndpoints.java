package dev.cinnabar.gateway.api;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.admin.Rollout;
import dev.cinnabar.core.fleet.RingSummary;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.core.rollout.RolloutOrder;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.gateway.flow.Workers;
import dev.cinnabar.gateway.http.Query;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import dev.cinnabar.gateway.json.RolloutJson;
import io.netty.handler.codec.http.HttpMethod;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** The delayed rings: any node says how they stand, and a root takes orders for them. */
record RolloutEndpoints(Node node) {
    private static final String PATH = "/v1/rollout";

    List<Route> routes() {
        var routes = new ArrayList<Route>();
        routes.add(new Route(HttpMethod.GET, PATH, Route.Access.MONITOR, List.of(), 0, request -> status()));
        node.administration().ifPresent(root -> {
            Rollout rollout = root.rollout();
            routes.add(order(rollout, "/hold", List.of("reason"), RolloutEndpoints::hold));
            routes.add(order(rollout, "/resume", List.of(), query -> new RolloutOrder.Resume()));
            routes.add(order(rollout, "/release", List.of("index"), RolloutEndpoints::release));
        });
        return routes;
    }

    private static Route order(
            Rollout rollout, String action, List<String> parameters, Function<Query, RolloutOrder> order) {
        return new Route(
                HttpMethod.POST,
                PATH + action,
                Route.Access.ADMIN,
                parameters,
                0,
                request -> rollout.order(order.apply(request.query()))
                        .thenApply(result -> JsonResponse.of(RolloutJson.result(result))));
    }

    private static RolloutOrder hold(Query query) {
        return RolloutOrder.Hold.because(Objects.toString(query.text("reason"), ""));
    }

    private static RolloutOrder release(Query query) {
        long all = RolloutOrder.Release.ALL.through();
        return new RolloutOrder.Release(query.number("index", 0, all - 1, all));
    }

    private CompletableFuture<Response> status() {
        CompletableFuture<RolloutState> state =
                node.administration().map(root -> root.rollout().state()).orElseGet(() -> completedFuture(heard()));
        return state.thenCombineAsync(
                node.fleet().list(),
                (known, fleet) -> {
                    Head head = node.reads().head();
                    return JsonResponse.of(
                            RolloutJson.status(head == null ? 0 : head.index(), known, RingSummary.of(fleet)));
                },
                Workers.POOL);
    }

    private RolloutState heard() {
        RolloutNews news = node.status().rollout();
        if (news != null) return news.state();
        throw new CinnabarException(
                ErrorCode.UNAVAILABLE, "this node has not heard of the rollout since it started; ask a root");
    }
}
