package dev.cinnabar.gateway.api;

import dev.cinnabar.core.Key;
import dev.cinnabar.gateway.http.Request;

/** The path at which one key is read and written. */
final class KeyPath {
    static final String PREFIX = "/v1/kv/";
    static final String ROUTE = PREFIX + "{key}";

    private KeyPath() {}

    static Key keyOf(Request request) {
        return request.target().keyAfter(PREFIX);
    }
}
