package dev.cinnabar.ops.api;

import org.jspecify.annotations.Nullable;

/**
 * How new a node must be for a read: at least {@code minIndex}, and if {@code consistent}, as new as the root.
 *
 * @param at the index to show; null for the node's own
 */
public record Freshness(
        long minIndex, boolean consistent, @Nullable Long at) {
    /** Whatever the node has. */
    public static final Freshness ANY = new Freshness(0, false);

    public Freshness(long minIndex, boolean consistent) {
        this(minIndex, consistent, null);
    }
}
