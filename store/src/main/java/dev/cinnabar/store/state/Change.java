package dev.cinnabar.store.state;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import org.jspecify.annotations.Nullable;

/** What one op did to the directory: a null entry is an absent key. {@code body} is the new value, if the log had it, or the list of a chunked one. */
public record Change(
        Key key, @Nullable Entry before, @Nullable Entry after, byte @Nullable [] body) {}
