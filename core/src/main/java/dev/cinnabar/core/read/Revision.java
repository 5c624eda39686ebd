package dev.cinnabar.core.read;

import dev.cinnabar.core.Entry;
import org.jspecify.annotations.Nullable;

/**
 * What one transaction did to one key.
 *
 * @param producer empty without access control
 * @param entry null for a delete
 * @param value null for a delete, and where it was not asked for or is too large to show
 */
public record Revision(
        long version,
        long timeMillis,
        String producer,
        @Nullable Entry entry,
        byte @Nullable [] value) {}
