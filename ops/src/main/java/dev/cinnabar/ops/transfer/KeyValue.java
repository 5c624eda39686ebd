package dev.cinnabar.ops.transfer;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.write.Expiry;
import dev.cinnabar.ops.api.JsonLine;
import org.jspecify.annotations.Nullable;

/** One line of an import or an export. It is always within {@link Limits}. */
public record KeyValue(
        Key key, byte[] value, long flags, @Nullable Expiry expiry) {
    public KeyValue {
        if (value.length > Limits.VALUE_BYTES_MAX) {
            throw new CinnabarException(
                    ErrorCode.TOO_LARGE,
                    "the value of %s has more than the %d bytes allowed; split it over several keys"
                            .formatted(key, Limits.VALUE_BYTES_MAX));
        }
    }

    public String toLine() {
        return addTo(new JsonLine());
    }

    String toPutOp() {
        return addTo(new JsonLine().text("op", "put"));
    }

    private String addTo(JsonLine json) {
        json.bytes("key", key.bytes()).bytes("value", value);
        if (flags != 0) json.number("flags", flags);
        if (expiry instanceof Expiry.After after) json.text("ttl", after.ttl().toMillis() + "ms");
        if (expiry instanceof Expiry.At at)
            json.text("expires_at", at.deadline().toString());
        return json.toString();
    }
}
