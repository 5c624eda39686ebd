package dev.cinnabar.gateway.http;

import dev.cinnabar.core.CinnabarException;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * One thing that may be asked.
 *
 * @param path exact, unless it ends in a name in braces, which stands for any rest
 * @param parameters the query parameters that it takes
 */
public record Route(
        HttpMethod method, String path, Access access, List<String> parameters, int bodyBytesMax, Endpoint endpoint) {
    public enum Access {
        READ,
        WRITE,
        /** Asks about the node, not its data. */
        MONITOR,
        /** Says only what anyone may know: whether the node is alive or ready, the console's files, or the API's description. */
        PROBE,
        /** Changes or reveals how the root is run. */
        ADMIN
    }

    public interface Endpoint {
        /** Never blocks. It may throw a {@link CinnabarException} or fail with one. */
        CompletableFuture<Response> serve(Request request);
    }
}
