package dev.cinnabar.store.state;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.ValueRef;
import org.jspecify.annotations.Nullable;

/** A live key as a scan finds it and a copy carries it. {@code value} is null unless it was asked for. */
public record Row(Key key, Entry entry, @Nullable StoredValue value) {
    private static final long ENTRY_BYTES = 32;

    public ValueRef ref() {
        return ValueRef.of(key, entry);
    }

    /** About what it takes to send. */
    public long bytes(boolean withValue) {
        return ENTRY_BYTES + key.length() + (withValue ? entry.length() : 0);
    }
}
