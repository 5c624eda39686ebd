package dev.cinnabar.ops.transfer;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.write.Expiry;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.text.JsonLine;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** One record of an import or an export. It is always within {@link Limits}. */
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

    /** From an item of a listing with values. */
    public static KeyValue ofListed(JsonObject item) {
        return new KeyValue(
                Key.of(item.bytes("key")),
                item.bytes("value"),
                item.number("flags"),
                item.text("expires_at").map(Expiry::expiresAt).orElse(null));
    }

    KeyValue under(byte[] prefix) {
        if (prefix.length == 0) return this;
        ByteBuffer joined =
                ByteBuffer.allocate(prefix.length + key.length()).put(prefix).put(key.bytes());
        return new KeyValue(Key.of(joined.array()), value, flags, expiry);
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
