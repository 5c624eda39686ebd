package dev.cinnabar.gateway.http;

import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * One thing that may be asked.
 *
 * @param path exact, or {@link #KEY_PATH}
 * @param parameters the query parameters that it takes
 */
record Route(
        HttpMethod method, String path, Access access, List<String> parameters, int bodyBytesMax, Endpoint endpoint) {
    static final String KEY_PREFIX = "/v1/kv/";
    static final String KEY_PATH = KEY_PREFIX + "{key}";

    enum Access {
        READ,
        WRITE,
        /** Asks about the node, not its data. */
        MONITOR
    }

    interface Endpoint {
        /** Never blocks. It may throw a {@link CinnabarException} or fail with one. */
        CompletableFuture<Response> serve(Request request);
    }
}
