package dev.cinnabar.gateway.api;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.admin.Producers;
import dev.cinnabar.gateway.flow.Workers;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import dev.cinnabar.gateway.json.Answers;
import dev.cinnabar.gateway.json.ProducerJson;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A root's producers, and their usage. */
record ProducerEndpoints(Producers producers) {
    private static final String ALL = "/v1/producers";
    private static final String ONE = ALL + "/{name}";

    /** The most prefixes at their longest, in base64. */
    private static final int BODY_BYTES_MAX = 2 * Limits.PRODUCER_PREFIXES_MAX * Limits.KEY_BYTES_MAX;

    List<Route> routes() {
        var admin = Route.Access.ADMIN;
        return List.of(
                new Route(HttpMethod.GET, ALL, admin, List.of(), 0, request -> list()),
                new Route(HttpMethod.GET, ONE, admin, List.of(), 0, this::get),
                new Route(HttpMethod.PUT, ONE, admin, List.of(), BODY_BYTES_MAX, this::put),
                new Route(HttpMethod.DELETE, ONE, admin, List.of(), 0, this::remove),
                new Route(HttpMethod.POST, ONE, admin, List.of(), 0, this::rotate),
                new Route(HttpMethod.GET, "/v1/usage", Route.Access.READ, List.of(), 0, request -> usage()));
    }

    private CompletableFuture<Response> list() {
        return producers.list().thenApplyAsync(all -> JsonResponse.of(ProducerJson.all(all)), Workers.POOL);
    }

    private CompletableFuture<Response> get(Request request) {
        String name = name(request);
        return producers.list().thenApply(all -> {
            Producer found = all.stream()
                    .filter(producer -> producer.name().equals(name))
                    .findAny()
                    .orElseThrow(() -> Producer.unknown(name));
            return JsonResponse.of(ProducerJson.one(found, null));
        });
    }

    private CompletableFuture<Response> put(Request request) {
        Producer producer = ProducerJson.read(name(request), request.body().stream());
        return producers
                .put(producer, precondition(request))
                .thenApply(token -> secret(ProducerJson.one(producer, token.orElse(null))));
    }

    private CompletableFuture<Response> remove(Request request) {
        return producers.remove(name(request)).thenApply(done -> JsonResponse.of(Answers.affirm("removed")));
    }

    private CompletableFuture<Response> rotate(Request request) {
        String rest = name(request);
        if (!rest.endsWith("/rotate")) {
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST, "a producer is written with PUT; only " + ONE + "/rotate takes a POST");
        }
        return producers
                .rotate(rest.substring(0, rest.lastIndexOf('/')))
                .thenApply(token -> secret(ProducerJson.token(token)));
    }

    private CompletableFuture<Response> usage() {
        return producers
                .usage()
                .thenApply(usage -> JsonResponse.of(ProducerJson.usage(usage)).at(usage.database(), usage.index()));
    }

    private static String name(Request request) {
        return request.target().after(ALL + "/");
    }

    private static Producers.Precondition precondition(Request request) {
        String match = request.header(HttpHeaderNames.IF_MATCH);
        String noneMatch = request.header(HttpHeaderNames.IF_NONE_MATCH);
        if (match == null && noneMatch == null) return Producers.Precondition.NONE;
        if (match == null && "*".equals(noneMatch)) return Producers.Precondition.ABSENT;
        if (noneMatch == null && "*".equals(match)) return Producers.Precondition.PRESENT;
        throw new CinnabarException(
                ErrorCode.BAD_REQUEST, "a producer has no version; give either If-Match: * or If-None-Match: *");
    }

    private static Response secret(byte[] json) {
        return JsonResponse.of(json).header("Cache-Control", "no-store");
    }
}
