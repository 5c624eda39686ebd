package dev.cinnabar.core.read;

import org.jspecify.annotations.Nullable;

/**
 * Asks for one page of the keys that start with {@code prefix}, in byte order.
 *
 * @param limit 1 to {@link Limits#READ_KEYS_MAX}
 * @param cursor from the page before, or null. It remembers its prefix: {@code prefix} must then be
 *     the same or empty
 * @param resumable whether a full page comes with a cursor, which keeps its index open on the node
 */
public record ListRequest(
        byte[] prefix, int limit, @Nullable String cursor, boolean withValues, boolean resumable) {
    public ListRequest(byte[] prefix, int limit, @Nullable String cursor, boolean withValues) {
        this(prefix, limit, cursor, withValues, true);
    }

    /** For a caller that will ask for no second page. One key past the usual limit shows it that there are more. */
    public static ListRequest firstKeys(byte[] prefix, int limit) {
        return new ListRequest(prefix, limit, null, false, false);
    }
}
