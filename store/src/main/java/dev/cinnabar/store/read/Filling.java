package dev.cinnabar.store.read;

import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** A page being filled. It takes items until one does not fit, which shows that there is a next page. */
final class Filling<T> {
    /** Well under the limit on a reply, so that a long export holds little memory at a time. */
    private static final int VALUE_BYTES_MAX = 8 << 20;

    private final int limit;
    private final ToLongFunction<T> bytesOf;
    private final List<T> items = new ArrayList<>();
    private long valueBytes;
    private boolean full;

    /** {@code bytesOf} tells how much of values an item needs loaded. */
    Filling(int limit, ToLongFunction<T> bytesOf) {
        this.limit = limit;
        this.bytesOf = bytesOf;
    }

    boolean take(T item) {
        long bytes = valueBytes + bytesOf.applyAsLong(item);
        full = !items.isEmpty() && (items.size() >= limit || bytes > VALUE_BYTES_MAX);
        if (full) return false;
        valueBytes = bytes;
        return items.add(item);
    }

    List<T> items() {
        return items;
    }

    long valueBytes() {
        return valueBytes;
    }

    /** The item after which the next page begins; null unless one has been turned away. */
    @Nullable
    T lastBeforeMore() {
        return full ? items.get(items.size() - 1) : null;
    }
}
