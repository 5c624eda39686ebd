package dev.cinnabar.core.read;

import dev.cinnabar.core.DatabaseId;
import org.jspecify.annotations.Nullable;

/** The answer to {@link Reads#open}. {@code value} is null if the key is absent. */
public record OpenResult(
        DatabaseId database, long index, @Nullable OpenValue value) {
    /** Of a read of one key, whose value is therefore at hand. */
    public static OpenResult of(ReadResult read) {
        Item item = read.items().get(0);
        return new OpenResult(read.database(), read.index(), item == null ? null : OpenValue.of(item));
    }
}
