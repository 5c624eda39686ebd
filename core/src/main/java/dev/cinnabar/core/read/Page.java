package dev.cinnabar.core.read;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Part of a listing. All its pages show one index, and the last has no cursor. */
public record Page(
        DatabaseId database,
        long index,
        List<Listed> items,
        @Nullable String cursor) {
    /** {@code value} is null unless values were asked for. */
    public record Listed(Key key, Entry entry, byte @Nullable [] value) {}
}
