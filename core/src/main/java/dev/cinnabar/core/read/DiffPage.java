package dev.cinnabar.core.read;

import dev.cinnabar.core.DatabaseId;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Part of a diff, in key order. Any page may be short, or empty; only the last has no cursor. */
public record DiffPage(
        DatabaseId database,
        long from,
        long to,
        List<Shown> items,
        @Nullable String cursor) {
    /** A value is null where the key is absent, and where it was not asked for or is too large to show. */
    public record Shown(Difference difference, byte @Nullable [] before, byte @Nullable [] after) {}
}
