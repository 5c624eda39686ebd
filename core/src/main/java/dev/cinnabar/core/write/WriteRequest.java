package dev.cinnabar.core.write;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.log.Op;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Ops to apply together if every condition holds. The last op on a key wins. An instance is always
 * within {@link Limits}, and its puts have bodies or chunks.
 *
 * @param expiries for the last put on each key that has one. The root turns them into the puts' deadlines
 * @param idempotencyKey names the request among its author's, so that a repeat is not applied again; or empty
 * @param move of a bridge's position: one more condition, and made even if no op changes anything
 */
public record WriteRequest(
        List<Condition> conditions,
        List<Op> ops,
        Map<Key, Expiry> expiries,
        Author author,
        String idempotencyKey,
        @Nullable PositionMove move) {
    public WriteRequest(List<Condition> conditions, List<Op> ops) {
        this(conditions, ops, Map.of(), Author.ANYONE, "", null);
    }

    public WriteRequest {
        if (ops.size() > Limits.TRANSACTION_OPS_MAX || conditions.size() > Limits.TRANSACTION_OPS_MAX) {
            throw tooLarge("a transaction takes at most %d ops and as many conditions; split it"
                    .formatted(Limits.TRANSACTION_OPS_MAX));
        }
        for (Op op : ops) {
            if (!(op instanceof Op.Put put)) continue;
            if (put.body() == null && put.chunks() == null)
                throw new IllegalArgumentException("the put of " + put.key() + " has no body");
            if (put.length() > Limits.VALUE_BYTES_MAX) {
                throw tooLarge("the value of %s has %d bytes and the limit is %d; split it over several keys"
                        .formatted(put.key(), put.length(), Limits.VALUE_BYTES_MAX));
            }
        }
        if (bytes(conditions, ops) > Limits.TRANSACTION_BYTES_MAX) {
            throw tooLarge("a transaction takes at most %d bytes; split it".formatted(Limits.TRANSACTION_BYTES_MAX));
        }
        conditions = List.copyOf(conditions);
        ops = List.copyOf(ops);
        expiries = Map.copyOf(expiries);
    }

    public WriteRequest expiring(Map<Key, Expiry> expiries) {
        return new WriteRequest(conditions, ops, expiries, author, idempotencyKey, move);
    }

    public WriteRequest withOps(List<Op> ops) {
        return new WriteRequest(conditions, ops, expiries, author, idempotencyKey, move);
    }

    public WriteRequest by(Author author, String idempotencyKey) {
        return new WriteRequest(conditions, ops, expiries, author, idempotencyKey, move);
    }

    public WriteRequest moving(@Nullable PositionMove move) {
        return new WriteRequest(conditions, ops, expiries, author, idempotencyKey, move);
    }

    /** The bytes of its keys and values. */
    public long bytes() {
        return bytes(conditions, ops);
    }

    private static long bytes(List<Condition> conditions, List<Op> ops) {
        long total = 0;
        for (Condition condition : conditions) total += condition.key().length();
        for (Op op : ops) total += op.key().length() + (op instanceof Op.Put put ? put.length() : 0);
        return total;
    }

    private static CinnabarException tooLarge(String message) {
        return new CinnabarException(ErrorCode.TOO_LARGE, message);
    }
}
