package dev.cinnabar.gateway.api;

import static dev.cinnabar.gateway.http.Route.Access.MONITOR;
import static dev.cinnabar.gateway.http.Route.Access.READ;
import static io.netty.handler.codec.http.HttpMethod.DELETE;
import static io.netty.handler.codec.http.HttpMethod.GET;
import static io.netty.handler.codec.http.HttpMethod.HEAD;
import static io.netty.handler.codec.http.HttpMethod.POST;
import static io.netty.handler.codec.http.HttpMethod.PUT;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.gateway.clients.Clients;
import dev.cinnabar.gateway.http.Dialect;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.handler.codec.http.HttpMethod;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Everything that this node's API offers, and what it says to the rest. */
public final class Routes implements Dialect {
    private static final int JSON_BYTES_MAX = Limits.TRANSACTION_BYTES_MAX;

    private static final Set<String> ROOT_WRITE_PATHS = Set.of(WriteEndpoints.TXN_PATH, RevertEndpoint.PATH);

    private final Node node;
    private final Map<String, List<Route>> byPath = new HashMap<>();

    /** {@code prometheusText} is called for each scrape of {@code /metrics}, never on an event loop. */
    public Routes(Node node, MeterRegistry meters, Supplier<String> prometheusText, Clients clients) {
        this.node = node;
        var reads = new ReadEndpoints(node.reads());
        var monitor = new MonitorEndpoints(node, prometheusText, clients);
        for (HttpMethod method : List.of(GET, HEAD)) {
            add(new Route(method, KeyPath.ROUTE, READ, ReadEndpoints.PARAMETERS, 0, reads::value));
            add(new Route(method, "/v1/status", MONITOR, List.of(), 0, request -> monitor.status()));
            add(new Route(method, "/healthz", Route.Access.PROBE, List.of(), 0, request -> MonitorEndpoints.health()));
            add(new Route(method, "/readyz", Route.Access.PROBE, List.of(), 0, request -> monitor.readiness()));
            add(new Route(method, "/metrics", MONITOR, List.of(), 0, request -> monitor.metrics()));
        }
        ConsoleEndpoints.routes().forEach(this::add);
        add(OpenApiEndpoint.route());
        add(new Route(GET, "/v1/clients", MONITOR, List.of(), 0, request -> monitor.clients()));
        add(new Route(POST, "/v1/get", READ, ReadEndpoints.PARAMETERS, JSON_BYTES_MAX, reads::values));
        add(new Route(GET, "/v1/list", READ, ReadEndpoints.LIST_PARAMETERS, 0, reads::list));
        add(new WatchEndpoint(node.reads(), meters).route());
        new HistoryEndpoints(node.reads()).routes().forEach(this::add);
        new FleetEndpoints(node.fleet())
                .routes(node.administration().isPresent() ? Route.Access.ADMIN : MONITOR)
                .forEach(this::add);
        node.writes().ifPresent(writes -> new WriteEndpoints(writes).routes().forEach(this::add));
        node.writes().ifPresent(writes -> add(new RevertEndpoint(node.reads().uncounted(), writes).route()));
        new RolloutEndpoints(node).routes().forEach(this::add);
        node.counts().ifPresent(feed -> new CountEndpoints(feed).routes().forEach(this::add));
        node.administration().ifPresent(root -> {
            new ProducerEndpoints(root.producers()).routes().forEach(this::add);
            new MemberEndpoints(root.members()).routes().forEach(this::add);
            new FeatureEndpoints(root.features()).routes().forEach(this::add);
            new PositionEndpoints(root.positions(), node.writes().orElseThrow())
                    .routes()
                    .forEach(this::add);
            new MirrorEndpoints(root.mirroring()).routes().forEach(this::add);
            var desk = new ReportDesk();
            desk.routes().forEach(this::add);
            new ReportEndpoints(desk).routes().forEach(this::add);
            new BackupEndpoints(root.backups()).routes().forEach(this::add);
        });
    }

    @Override
    public @Nullable Route find(HttpMethod method, String path) {
        for (Route route : at(path)) {
            if (route.method().equals(method)) return route;
        }
        return null;
    }

    @Override
    public Response refusal(HttpMethod method, String path) {
        List<Route> others = at(path);
        if (others.isEmpty() && !ROOT_WRITE_PATHS.contains(path)) {
            String known = String.join(", ", new TreeSet<>(byPath.keySet()));
            return JsonResponse.notFound("there is no route " + Text.quote(path)
                    + (node.administration().isEmpty() ? " here, and only a root is administered" : "")
                    + "; this node has " + known);
        }
        String allowed = others.stream().map(route -> route.method().name()).collect(Collectors.joining(", "));
        boolean write = ROOT_WRITE_PATHS.contains(path)
                || (path.startsWith(KeyPath.PREFIX) && (method.equals(PUT) || method.equals(DELETE)));
        String message = write && node.writes().isEmpty()
                ? "this node is a " + node.status().role().label() + " and only serves reads; send writes to a root"
                : Text.quote(method.name()) + " is not allowed here; use " + allowed;
        return JsonResponse.notAllowed(allowed, message);
    }

    /** The failure of a read that was let in says where the node stands. */
    @Override
    public Response failure(@Nullable Route route, Throwable failure) {
        ErrorCode code = failure instanceof CinnabarException known ? known.code() : null;
        Response response = JsonResponse.failure(failure);
        if (code == ErrorCode.UNAUTHORIZED || code == ErrorCode.FORBIDDEN) return response;
        Head head = route != null && route.access() == READ ? node.reads().head() : null;
        return head == null ? response : response.at(head.database(), head.index());
    }

    private List<Route> at(String path) {
        if (path.startsWith(KeyPath.PREFIX)) return byPath.getOrDefault(KeyPath.ROUTE, List.of());
        List<Route> exact = byPath.get(path);
        if (exact != null) return exact;
        for (var routes : byPath.entrySet()) {
            int brace = routes.getKey().indexOf('{');
            if (brace > 0 && path.regionMatches(0, routes.getKey(), 0, brace)) return routes.getValue();
        }
        return List.of();
    }

    private void add(Route route) {
        byPath.computeIfAbsent(route.path(), path -> new ArrayList<>()).add(route);
    }
}
