package dev.cinnabar.core.write;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import org.jspecify.annotations.Nullable;

/** Holds if the key has this version. */
public record Condition(Key key, long version) {
    /** As a version: the key must be absent. */
    public static final long ABSENT = 0;
    /** As a version: the key must be present, at any version. */
    public static final long PRESENT = Long.MAX_VALUE;

    public boolean holds(@Nullable Entry entry) {
        if (entry == null) return version == ABSENT;
        return version == PRESENT || version == entry.version();
    }
}
