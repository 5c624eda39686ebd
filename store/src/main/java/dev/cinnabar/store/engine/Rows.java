package dev.cinnabar.store.engine;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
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

    /**
     * Like {@link #getAll}, and several times quicker for keys that lie close together. It scans their range, and looks up
     * one by one only those that it has not met within {@code scanBytesMax}.
     */
    default List<byte @Nullable []> getNeighbours(Table table, List<byte[]> keys, long scanBytesMax) {
        if (keys.isEmpty()) return List.of();
        var places = new ArrayDeque<>(IntStream.range(0, keys.size())
                .boxed()
                .sorted(Comparator.comparing(keys::get, Arrays::compareUnsigned))
                .toList());
        var found = new ArrayList<byte @Nullable []>(Collections.nCopies(keys.size(), null));
        long[] bytes = {0};
        scan(table, keys.get(places.element()), null, (key, value) -> {
            while (!places.isEmpty() && Arrays.compareUnsigned(keys.get(places.element()), key) <= 0) {
                int place = places.remove();
                if (Arrays.equals(keys.get(place), key)) found.set(place, value);
            }
            bytes[0] += key.length + value.length;
            return !places.isEmpty() && bytes[0] < scanBytesMax;
        });
        for (byte[] value : getAll(table, places.stream().map(keys::get).toList())) found.set(places.remove(), value);
        return found;
    }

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
