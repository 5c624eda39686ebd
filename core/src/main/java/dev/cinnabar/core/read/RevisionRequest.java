package dev.cinnabar.core.read;

import dev.cinnabar.core.Key;
import org.jspecify.annotations.Nullable;

/**
 * Asks for the latest revisions of a key.
 *
 * @param after only those after this index, and then all of them must still be kept; null for as many as are
 * @param at only those up to this index; null for the node's own
 */
public record RevisionRequest(
        Key key, @Nullable Long after, @Nullable Long at, int limit, boolean withValues) {}
