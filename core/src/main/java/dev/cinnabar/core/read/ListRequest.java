package dev.cinnabar.core.read;

import org.jspecify.annotations.Nullable;

/**
 * Asks for one page of the keys that start with {@code prefix}, in byte order.
 *
 * @param limit 1 to {@link Limits#READ_KEYS_MAX}
 * @param cursor from the page before, or null. It remembers its prefix: {@code prefix} must then be
 *     the same or empty
 */
public record ListRequest(
        byte[] prefix, int limit, @Nullable String cursor, boolean withValues) {}
