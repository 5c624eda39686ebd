package dev.cinnabar.gateway.http;

import dev.cinnabar.core.write.Author;
import dev.cinnabar.core.write.IdempotencyKey;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/** A request that matched a route, as its endpoint sees it. */
public record Request(Target target, Query query, HttpHeaders headers, Body body, Author author, boolean headOnly) {
    /** A header's value, with those of repeated lines joined by commas; or null. */
    public @Nullable String header(CharSequence name) {
        return headers.contains(name) ? String.join(",", headers.getAll(name)) : null;
    }

    /** Empty if it has none. */
    public String idempotencyKey() {
        String key = header(IdempotencyKey.HEADER);
        return key == null ? "" : IdempotencyKey.require(key);
    }
}
