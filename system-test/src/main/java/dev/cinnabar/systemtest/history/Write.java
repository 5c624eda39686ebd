package dev.cinnabar.systemtest.history;

import java.util.Map;

/**
 * A put, a delete or a transaction, with all its repeats under one idempotency key.
 *
 * @param conditions the versions that keys must have, where 0 is absent. Only a write that puts something has any
 */
public record Write(Call call, Map<String, Long> conditions, Change change, Result result, long index)
        implements Operation {
    public enum Result {
        CHANGED,
        UNCHANGED,
        CONDITION_FAILED,
        /** The client was told that nothing was written, or could not connect. */
        REFUSED,
        /** It may take effect at any time after its start, or never. */
        UNKNOWN
    }
}
