package dev.cinnabar.gateway.kt;

import static dev.cinnabar.gateway.http.Route.Access.MONITOR;
import static dev.cinnabar.gateway.http.Route.Access.PROBE;
import static dev.cinnabar.gateway.http.Route.Access.READ;
import static dev.cinnabar.gateway.http.Route.Access.WRITE;
import static io.netty.handler.codec.http.HttpMethod.DELETE;
import static io.netty.handler.codec.http.HttpMethod.GET;
import static io.netty.handler.codec.http.HttpMethod.HEAD;
import static io.netty.handler.codec.http.HttpMethod.POST;
import static io.netty.handler.codec.http.HttpMethod.PUT;
import static io.netty.handler.codec.http.HttpResponseStatus.METHOD_NOT_ALLOWED;
import static io.netty.handler.codec.http.HttpResponseStatus.NOT_IMPLEMENTED;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.gateway.http.Dialect;
import dev.cinnabar.gateway.http.Query;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import dev.cinnabar.gateway.http.Target;
import io.netty.handler.codec.http.HttpMethod;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What a node offers to Kyoto Tycoon's clients, and what it says to the rest. */
public final class KyotoTycoon implements Dialect {
    private static final String RPC = "/rpc/";
    private static final String REST = "/{key}";
    private static final Set<String> WRITE_PROCEDURES = Set.of("set", "remove", "set_bulk", "remove_bulk");
    /** Room for a key in its longest encoding, and for the padding that some clients add. */
    private static final int SHORT_CALL_BYTES_MAX = 16 << 10;

    private static final int LONG_CALL_BYTES_MAX = Limits.TRANSACTION_BYTES_MAX;

    private record Offer(HttpMethod method, String path) {}

    private final Node node;
    private final Map<Offer, Route> routes = new HashMap<>();

    /** {@code version} is Cinnabar's own, which {@code report} tells. */
    public KyotoTycoon(Node node, String version) {
        this.node = node;
        var reads = new ReadCalls(node.reads());
        var status = new StatusCalls(node, version);
        add(GET, REST, READ, 0, reads::restGet);
        add(HEAD, REST, READ, 0, reads::restGet);
        procedure("void", PROBE, SHORT_CALL_BYTES_MAX, call -> completedFuture(new Columns().response()));
        procedure("status", MONITOR, SHORT_CALL_BYTES_MAX, call -> completedFuture(status.status()));
        procedure("report", MONITOR, SHORT_CALL_BYTES_MAX, call -> completedFuture(status.report()));
        procedure("get", READ, SHORT_CALL_BYTES_MAX, reads::get);
        procedure("check", READ, SHORT_CALL_BYTES_MAX, reads::check);
        procedure("get_bulk", READ, LONG_CALL_BYTES_MAX, reads::getBulk);
        procedure("match_prefix", READ, SHORT_CALL_BYTES_MAX, reads::matchPrefix);
        node.writes().map(writes -> new WriteCalls(node.reads(), writes)).ifPresent(writes -> {
            add(PUT, REST, WRITE, Limits.VALUE_BYTES_MAX, writes.restPut());
            add(DELETE, REST, WRITE, 0, writes::restDelete);
            procedure("set", WRITE, LONG_CALL_BYTES_MAX, writes::set);
            procedure("remove", WRITE, SHORT_CALL_BYTES_MAX, writes::remove);
            procedure("set_bulk", WRITE, LONG_CALL_BYTES_MAX, writes::setBulk);
            procedure("remove_bulk", WRITE, LONG_CALL_BYTES_MAX, writes::removeBulk);
        });
    }

    @Override
    public String protocol() {
        return "kt";
    }

    /** Parameters may also be in the body, so a {@link Call} reads them all. */
    @Override
    public Query query(Target target, Route route) {
        return Query.EMPTY;
    }

    @Override
    public @Nullable Route find(HttpMethod method, String path) {
        return routes.get(new Offer(method, path.startsWith(RPC) ? path : REST));
    }

    @Override
    public Response refusal(HttpMethod method, String path) {
        if (!path.startsWith(RPC)) {
            return method.equals(PUT) || method.equals(DELETE)
                    ? Errors.rest(METHOD_NOT_ALLOWED, onlyReads()).header("Allow", "GET, HEAD")
                    : Errors.bare(NOT_IMPLEMENTED, "not implemented; use GET, HEAD, PUT or DELETE");
        }
        String name = path.substring(RPC.length());
        if (find(POST, path) != null) {
            return Errors.rpc(METHOD_NOT_ALLOWED, Text.quote(method.name()) + " is not allowed here; use POST or GET")
                    .header("Allow", "GET, POST");
        }
        return WRITE_PROCEDURES.contains(name)
                ? Errors.rpc(METHOD_NOT_ALLOWED, onlyReads()).header("Allow", "")
                : Errors.rpc(NOT_IMPLEMENTED, "not implemented: " + name);
    }

    @Override
    public Response failure(@Nullable Route route, Throwable failure) {
        boolean rpc = route != null && route.path().startsWith(RPC);
        return Response.failure(
                failure, (status, code, message) -> rpc ? Errors.rpc(status, message) : Errors.rest(status, message));
    }

    private String onlyReads() {
        return "this node is a " + node.status().role().label() + " and only serves reads; send writes to a root";
    }

    private void procedure(
            String name, Route.Access access, int bodyBytesMax, Function<Call, CompletableFuture<Response>> procedure) {
        for (HttpMethod method : List.of(GET, POST)) {
            add(method, RPC + name, access, bodyBytesMax, request -> procedure.apply(new Call(request, access)));
        }
    }

    private void add(HttpMethod method, String path, Route.Access access, int bodyBytesMax, Route.Endpoint endpoint) {
        routes.put(new Offer(method, path), new Route(method, path, access, List.of(), bodyBytesMax, endpoint));
    }
}
