package dev.cinnabar.bridge.kt;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Expiry;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Decides what a record of Kyoto Tycoon's becomes here. It does no I/O, and is told the time. */
record Translation(byte[] prefix, KtSettings.Layout layout) {
    //   stored value   expiry u40 | value | flags u32
    //
    // There is no expiry if the database has ktopts=p, and there are flags only if memcached wrote it with opts=f.
    private static final int EXPIRY_BYTES = 5;
    private static final int FLAGS_BYTES = Integer.BYTES;
    static final int STORED_BYTES_MAX = EXPIRY_BYTES + Limits.VALUE_BYTES_MAX + FLAGS_BYTES;
    static final long NEVER = (1L << 40) - 1;

    /** {@code leftOut} says why the record is not held as it is; null if it is. */
    record Result(List<Op> ops, @Nullable String leftOut) {
        static final Result NOTHING = new Result(List.of(), null);

        static Result of(Op op) {
            return new Result(List.of(op), null);
        }
    }

    /** A set in the log. {@code stored} is null if it is far too long. */
    Result stored(byte[] key, byte @Nullable [] stored, long nowMillis) {
        if (stored == null || Boolean.FALSE.equals(layout.expiryPrefix())) return put(key, stored, NEVER, nowMillis);
        // As an expiry, a first byte of text would mean a year between 6325 and 19254.
        if (stored.length < EXPIRY_BYTES || (layout.expiryPrefix() == null && stored[0] >= ' ' && stored[0] <= '~')) {
            throw new CinnabarException(
                    ErrorCode.CONFLICT,
                    "the value of %s does not seem to begin with an expiry; give --expiry-prefix=false if the database was opened with ktopts=p, and --expiry-prefix=true if not"
                            .formatted(Text.quote(key)));
        }
        long expirySeconds = 0;
        for (int at = 0; at < EXPIRY_BYTES; at++) expirySeconds = expirySeconds << 8 | Byte.toUnsignedInt(stored[at]);
        return put(key, Arrays.copyOfRange(stored, EXPIRY_BYTES, stored.length), expirySeconds, nowMillis);
    }

    /**
     * A key that cannot be held cannot be asked for either, so leaving it out makes no answer wrong. Leaving out a value
     * would, and takes the operator's word.
     *
     * @param value as Kyoto Tycoon's HTTP shows it; null if it is far too long
     * @param expirySeconds the last second of its life
     */
    Result put(byte[] theirKey, byte @Nullable [] value, long expirySeconds, long nowMillis) {
        Key key = keyFor(theirKey);
        if (key == null) {
            return new Result(
                    List.of(),
                    "the key %s is left out: with its prefix, a key must have 1 to %d bytes"
                            .formatted(Text.quote(theirKey), Limits.KEY_BYTES_MAX));
        }
        long deadlineMillis = expirySeconds >= Expiry.UNIX_SECONDS_MAX ? Entry.NO_DEADLINE : (expirySeconds + 1) * 1000;
        if (deadlineMillis != Entry.NO_DEADLINE && deadlineMillis <= nowMillis) return Result.of(new Op.Delete(key));
        if (value == null) return oversized(key);
        boolean flagged = layout.memcachedFlags() && value.length >= FLAGS_BYTES;
        int length = flagged ? value.length - FLAGS_BYTES : value.length;
        if (length > Limits.VALUE_BYTES_MAX) return oversized(key);
        if (!flagged) return Result.of(Op.Put.of(key, value, 0, deadlineMillis));
        return Result.of(Op.Put.of(
                key, Arrays.copyOf(value, length), ByteBuffer.wrap(value).getInt(length), deadlineMillis));
    }

    Result remove(byte[] theirKey) {
        Key key = keyFor(theirKey);
        return key == null ? Result.NOTHING : Result.of(new Op.Delete(key));
    }

    private Result oversized(Key key) {
        String problem = "the value of %s is past the limit of %d bytes".formatted(key, Limits.VALUE_BYTES_MAX);
        if (layout.dropOversized())
            return new Result(List.of(new Op.Delete(key)), problem + ", so the key is left out");
        throw new CinnabarException(
                ErrorCode.TOO_LARGE,
                problem + "; all before it is committed. To go on without that key, give --drop-oversized");
    }

    private @Nullable Key keyFor(byte[] theirKey) {
        int length = prefix.length + theirKey.length;
        if (length == 0 || length > Limits.KEY_BYTES_MAX) return null;
        return Key.of(ByteBuffer.allocate(length).put(prefix).put(theirKey).array());
    }
}
