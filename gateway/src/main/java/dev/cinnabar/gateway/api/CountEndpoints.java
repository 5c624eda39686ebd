package dev.cinnabar.gateway.api;

import static dev.cinnabar.gateway.http.Route.Access.ADMIN;
import static io.netty.handler.codec.http.HttpMethod.POST;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.counts.CountFeed;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import dev.cinnabar.gateway.json.Answers;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Where a collector pulls a root member's counts of reads, a batch at a time, and acknowledges each. */
record CountEndpoints(CountFeed feed) {
    List<Route> routes() {
        return List.of(
                new Route(POST, "/v1/counts/next", ADMIN, List.of(), 0, request -> next()),
                new Route(POST, "/v1/counts/ack", ADMIN, List.of("sender", "number"), 0, this::acknowledge));
    }

    private CompletableFuture<Response> next() {
        return feed.next().thenApply(batch -> {
            byte[] body = batch.map(CountBatch::encode).orElse(new byte[0]);
            return Response.binary(body);
        });
    }

    private CompletableFuture<Response> acknowledge(Request request) {
        String sender = request.query().text("sender");
        if (sender == null || !sender.matches("[0-9a-fA-F]{1,16}")) {
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST, "this request needs sender=ID, the batch's sender in hexadecimal");
        }
        long number = request.query().requiredIndex("number", "the batch's number");
        return feed.acknowledge(HexFormat.fromHexDigitsToLong(sender), number)
                .thenApply(done -> JsonResponse.of(Answers.affirm("acknowledged")));
    }
}
