package dev.cinnabar.ops.api;

import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.IdempotencyKey;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What a write comes with.
 *
 * @param ifVersion the version that the key must have, 0 for absent, or null for no condition
 */
public record Terms(@Nullable Long ifVersion, String idempotencyKey) {
    /** Without an idempotency key it makes one up. */
    public static Terms of(@Nullable Long ifVersion, @Nullable String idempotencyKey) {
        return new Terms(ifVersion, idempotencyKey == null ? UUID.randomUUID().toString() : idempotencyKey);
    }

    Map<String, String> headers() {
        var headers = new HashMap<>(Map.of(IdempotencyKey.HEADER, IdempotencyKey.require(idempotencyKey)));
        if (ifVersion == null) return headers;
        if (ifVersion == Condition.ABSENT) headers.put("If-None-Match", "*");
        else headers.put("If-Match", "\"" + ifVersion + "\"");
        return headers;
    }
}
