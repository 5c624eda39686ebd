package dev.cinnabar.client;

import dev.cinnabar.core.Limits;
import java.net.http.HttpRequest;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A transaction that can go as a PUT, whose body the root takes a part at a time. As JSON it would be held whole. */
record StreamedPut(byte[] key, byte[] value, PutOptions options, Transaction.@Nullable Condition condition) {

    /** Null unless the transaction puts one large value, on at most one condition, which is on the same key. */
    static @Nullable StreamedPut of(Transaction transaction) {
        if (transaction.ops.size() != 1 || transaction.conditions.size() > 1) return null;
        Transaction.Op op = transaction.ops.get(0);
        byte[] value = op.value();
        if (value == null || value.length <= Limits.INLINE_BYTES_MAX) return null;
        Transaction.Condition condition = transaction.conditions.isEmpty() ? null : transaction.conditions.get(0);
        if (condition != null && !Arrays.equals(condition.key(), op.key())) return null;
        return new StreamedPut(op.key(), value, op.options(), condition);
    }

    HttpRequest.Builder to(Endpoint member) {
        String target = "/v1/kv/" + Protocol.inPath(key) + "?flags=" + options.flags;
        if (options.ttl != null) target += "&ttl=" + options.ttl.toMillis() + "ms";
        if (options.expiresAt != null) target += "&expires_at=" + options.expiresAt;
        var request = member.request(target).PUT(HttpRequest.BodyPublishers.ofByteArray(value));
        if (condition == null) return request;
        return condition.version() == 0
                ? request.header("If-None-Match", "*")
                : request.header("If-Match", "\"" + condition.version() + "\"");
    }
}
