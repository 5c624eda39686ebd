package dev.cinnabar.core.read;

import org.jspecify.annotations.Nullable;

/**
 * Asks for one page of the keys under {@code prefix} that differ between two indexes. Either may be the earlier one.
 *
 * @param to null for the node's own index
 * @param cursor from the page before, or null. It remembers the prefix and {@code to}
 */
public record DiffRequest(
        long from,
        @Nullable Long to,
        byte[] prefix,
        int limit,
        @Nullable String cursor,
        boolean withValues) {}
