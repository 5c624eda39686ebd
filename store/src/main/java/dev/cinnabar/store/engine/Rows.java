package dev.cinnabar.store.engine;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads from tables. Every call may wait for the disk. */
public interface Rows {
    /** Returns false to end the scan. */
    @FunctionalInterface
    interface Visitor {
        boolean visit(byte[] key, byte[] value);
    }

    byte @Nullable [] get(Table table, byte[] key);

    /** An element for each key, in order, null where there is no row. */
    List<byte @Nullable []> getAll(Table table, List<byte[]> keys);

    /** Visits rows in order, from {@code from} up to but not including {@code until}; null means the table's end. */
    void scan(Table table, byte[] from, byte @Nullable [] until, Visitor visitor);

    /** The first key after all that start with {@code prefix}, or null if there is none. */
    static byte @Nullable [] endOfPrefix(byte[] prefix) {
        for (int last = prefix.length - 1; last >= 0; last--) {
            if (prefix[last] == (byte) 0xff) continue;
            byte[] end = Arrays.copyOf(prefix, last + 1);
            end[last]++;
            return end;
        }
        return null;
    }

    /** The first key after {@code key}. */
    static byte[] successor(byte[] key) {
        return Arrays.copyOf(key, key.length + 1);
    }
}
