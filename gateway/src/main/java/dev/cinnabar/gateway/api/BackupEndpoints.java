package dev.cinnabar.gateway.api;

import static dev.cinnabar.gateway.http.Route.Access.ADMIN;
import static io.netty.handler.codec.http.HttpMethod.DELETE;
import static io.netty.handler.codec.http.HttpMethod.GET;
import static io.netty.handler.codec.http.HttpMethod.POST;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.admin.Backups;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import dev.cinnabar.gateway.json.Answers;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A root's backups: a lease is taken, the file is read under it page by page, and it is ended. */
record BackupEndpoints(Backups backups) {
    private static final String PATH = "/v1/backup";
    private static final String LEASE_PREFIX = PATH + "/";
    private static final String LEASE_PATH = LEASE_PREFIX + "{lease}";

    List<Route> routes() {
        return List.of(
                new Route(POST, PATH, ADMIN, List.of(), 0, request -> begin()),
                new Route(GET, LEASE_PATH, ADMIN, List.of("offset"), 0, this::page),
                new Route(DELETE, LEASE_PATH, ADMIN, List.of(), 0, this::end));
    }

    private CompletableFuture<Response> begin() {
        return backups.begin().thenApply(lease -> {
            Head head = lease.head();
            return JsonResponse.of(Answers.lease(lease)).at(head.database(), head.index());
        });
    }

    private CompletableFuture<Response> page(Request request) {
        long offset = request.query().number("offset", 0, Long.MAX_VALUE, 0);
        return backups.page(request.target().after(LEASE_PREFIX), offset)
                .thenApply(page -> Response.binary(page).header("Cache-Control", "no-store"));
    }

    private CompletableFuture<Response> end(Request request) {
        return backups.end(request.target().after(LEASE_PREFIX))
                .thenApply(done -> JsonResponse.of(Answers.affirm("ended")));
    }
}
