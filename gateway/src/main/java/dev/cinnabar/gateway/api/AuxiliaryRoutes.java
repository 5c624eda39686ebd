package dev.cinnabar.gateway.api;

import dev.cinnabar.core.Text;
import dev.cinnabar.core.report.Reports;
import dev.cinnabar.gateway.http.Dialect;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** All that is served by a process that is not a node: its health and metrics, and a collector's reports. */
public final class AuxiliaryRoutes implements Dialect {
    private final String kind;
    private final Map<String, Route> byPath = new TreeMap<>();

    private AuxiliaryRoutes(String kind, Supplier<String> prometheusText) {
        this.kind = kind;
        add("/healthz", Route.Access.PROBE, request -> MonitorEndpoints.health());
        add("/metrics", Route.Access.MONITOR, request -> MonitorEndpoints.metrics(prometheusText));
        add(OpenApiEndpoint.route());
    }

    public static AuxiliaryRoutes ofBridge(Supplier<String> prometheusText) {
        return new AuxiliaryRoutes("bridge", prometheusText);
    }

    /** {@code problem} says what keeps it from collecting, and never blocks. */
    public static AuxiliaryRoutes ofCollector(
            Reports reports, Supplier<Optional<String>> problem, Supplier<String> prometheusText) {
        var routes = new AuxiliaryRoutes("collector", prometheusText);
        new ReportEndpoints(reports).routes().forEach(routes::add);
        routes.add(
                "/readyz",
                Route.Access.PROBE,
                request -> MonitorEndpoints.readiness(problem.get().orElse(null)));
        return routes;
    }

    @Override
    public @Nullable Route find(HttpMethod method, String path) {
        return method.equals(HttpMethod.GET) ? byPath.get(path) : null;
    }

    @Override
    public Response refusal(HttpMethod method, String path) {
        if (!byPath.containsKey(path)) {
            return JsonResponse.notFound("there is no route " + Text.quote(path) + "; this " + kind + " has "
                    + String.join(", ", byPath.keySet()));
        }
        return JsonResponse.notAllowed("GET", Text.quote(method.name()) + " is not allowed here; use GET");
    }

    @Override
    public Response failure(@Nullable Route route, Throwable failure) {
        return JsonResponse.failure(failure);
    }

    private void add(String path, Route.Access access, Route.Endpoint endpoint) {
        add(new Route(HttpMethod.GET, path, access, List.of(), 0, endpoint));
    }

    private void add(Route route) {
        byPath.put(route.path(), route);
    }
}
