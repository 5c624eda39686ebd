package dev.cinnabar.gateway.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.gateway.clients.Clients;
import dev.cinnabar.gateway.flow.Workers;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.json.Answers;
import dev.cinnabar.gateway.json.ClientJson;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What a node says of itself to operators, load balancers and Prometheus. */
final class MonitorEndpoints {
    private static final String PROMETHEUS_TYPE = "text/plain; version=0.0.4; charset=utf-8";

    private final Node node;
    private final Supplier<String> prometheusText;
    private final Clients clients;

    MonitorEndpoints(Node node, Supplier<String> prometheusText, Clients clients) {
        this.node = node;
        this.prometheusText = prometheusText;
        this.clients = clients;
    }

    CompletableFuture<Response> status() {
        NodeStatus status = node.status();
        Head head = status.head();
        Response response = JsonResponse.of(Answers.status(status));
        return completedFuture(head == null ? response : response.at(head.database(), head.index()));
    }

    static CompletableFuture<Response> health() {
        return completedFuture(JsonResponse.of(Answers.affirm("alive")));
    }

    CompletableFuture<Response> readiness() {
        return readiness(node.status().notReady());
    }

    static CompletableFuture<Response> readiness(@Nullable String notReady) {
        return completedFuture(
                notReady == null
                        ? JsonResponse.of(Answers.affirm("ready"))
                        : JsonResponse.error(ErrorCode.UNAVAILABLE, notReady));
    }

    CompletableFuture<Response> clients() {
        return clients.report()
                .thenApply(report ->
                        JsonResponse.of(ClientJson.expectedBytes(report), out -> ClientJson.write(report, out)));
    }

    CompletableFuture<Response> metrics() {
        return metrics(prometheusText);
    }

    static CompletableFuture<Response> metrics(Supplier<String> prometheusText) {
        return CompletableFuture.supplyAsync(
                () -> {
                    byte[] text = prometheusText.get().getBytes(UTF_8);
                    return Response.of(HttpResponseStatus.OK, PROMETHEUS_TYPE, text);
                },
                Workers.POOL);
    }
}
