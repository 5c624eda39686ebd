package dev.cinnabar.core.read;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import org.jspecify.annotations.Nullable;

/** A key that is not the same at two indexes. A null entry is an absent key. */
public record Difference(
        Key key, @Nullable Entry before, @Nullable Entry after) {
    /** Null if nothing but its version differs, as when a key is changed and changed back. */
    public static @Nullable Difference of(Key key, @Nullable Entry before, @Nullable Entry after) {
        if (before == null || after == null)
            return before == null && after == null ? null : new Difference(key, before, after);
        boolean same = before.length() == after.length()
                && before.fingerprint() == after.fingerprint()
                && before.flags() == after.flags()
                && before.deadlineMillis() == after.deadlineMillis();
        return same ? null : new Difference(key, before, after);
    }
}
