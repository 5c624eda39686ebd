package dev.cinnabar.gateway.api;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.gateway.flow.Workers;
import dev.cinnabar.gateway.http.Route;
import io.netty.handler.codec.http.HttpMethod;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The API's description. It is the same on every node and says nothing of this one, so anyone may have it. */
final class OpenApiEndpoint {
    private static final String FILE = "openapi.json";

    private OpenApiEndpoint() {}

    static Route route() {
        return new Route(
                HttpMethod.GET,
                "/" + FILE,
                Route.Access.PROBE,
                List.of(),
                0,
                request -> CompletableFuture.supplyAsync(() -> JsonResponse.of(Document.BYTES), Workers.POOL));
    }

    /** Read on first use, and so never on an event loop or during a start. */
    private static final class Document {
        static final byte[] BYTES = read();

        private static byte[] read() {
            try (InputStream in = requireNonNull(OpenApiEndpoint.class.getResourceAsStream(FILE), FILE)) {
                return in.readAllBytes();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
