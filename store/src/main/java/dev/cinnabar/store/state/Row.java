package dev.cinnabar.store.state;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.ValueRef;
import org.jspecify.annotations.Nullable;

/** A live key as a scan finds it and a copy carries it. {@code value} is null unless it was asked for. */
public record Row(Key key, Entry entry, @Nullable StoredValue value) {
    public ValueRef ref() {
        return ValueRef.of(key, entry);
    }
}
