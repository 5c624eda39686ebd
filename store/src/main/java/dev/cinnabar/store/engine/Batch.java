package dev.cinnabar.store.engine;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Changes that an engine makes atomically and in order. */
public final class Batch {
    /** A null {@code value} deletes the row. */
    public record Change(Table table, byte[] key, byte @Nullable [] value) {}

    private final List<Change> changes = new ArrayList<>();

    public Batch put(Table table, byte[] key, byte[] value) {
        changes.add(new Change(table, key, value));
        return this;
    }

    public Batch delete(Table table, byte[] key) {
        changes.add(new Change(table, key, null));
        return this;
    }

    public int size() {
        return changes.size();
    }

    public List<Change> changes() {
        return changes;
    }
}
