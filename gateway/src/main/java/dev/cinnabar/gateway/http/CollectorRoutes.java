package dev.cinnabar.gateway.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.report.Reports;
import dev.cinnabar.gateway.json.Answers;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** All that a collector serves: its reports, and its own health. */
public final class CollectorRoutes implements Dialect {
    private final Map<String, Route> byPath = new TreeMap<>();

    /** {@code problem} says what keeps it from collecting, and never blocks. */
    public CollectorRoutes(Reports reports, Supplier<Optional<String>> problem, Supplier<String> prometheusText) {
        new ReportEndpoints(reports).routes().forEach(route -> byPath.put(route.path(), route));
        add("/healthz", Route.Access.PROBE, request -> completedFuture(Response.json(Answers.affirm("alive"))));
        add(
                "/readyz",
                Route.Access.PROBE,
                request -> completedFuture(problem.get()
                        .map(why -> Response.error(ErrorCode.UNAVAILABLE, why))
                        .orElseGet(() -> Response.json(Answers.affirm("ready")))));
        add("/metrics", Route.Access.MONITOR, request -> MonitorEndpoints.metrics(prometheusText));
    }

    @Override
    public String protocol() {
        return "http";
    }

    @Override
    public Query query(Target target, Route route) {
        return Query.parse(target.query(), route);
    }

    @Override
    public @Nullable Route find(HttpMethod method, String path) {
        return method.equals(HttpMethod.GET) ? byPath.get(path) : null;
    }

    @Override
    public Response refusal(HttpMethod method, String path) {
        if (!byPath.containsKey(path)) {
            return Response.notFound("there is no route " + Text.quote(path) + "; this collector has "
                    + String.join(", ", byPath.keySet()));
        }
        String message = Text.quote(method.name()) + " is not allowed here; use GET";
        return Response.error(HttpResponseStatus.METHOD_NOT_ALLOWED, "method_not_allowed", message)
                .header("Allow", "GET");
    }

    @Override
    public Response failure(@Nullable Route route, Throwable failure) {
        return Response.failure(failure);
    }

    private void add(String path, Route.Access access, Route.Endpoint endpoint) {
        byPath.put(path, new Route(HttpMethod.GET, path, access, List.of(), 0, endpoint));
    }
}
