package dev.cinnabar.core.admin;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.Text;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A set of key prefixes, in byte order. One may lie within another, and the empty one holds every key. */
public final class Prefixes {
    private static final int NONE = -1;

    private final byte[][] sorted;

    /** For each prefix, the place of the longest other one that it starts with. */
    private final int[] enclosing;

    public Prefixes(Collection<byte[]> prefixes) {
        var distinct = new TreeSet<byte[]>(Arrays::compareUnsigned);
        distinct.addAll(prefixes);
        sorted = distinct.toArray(byte[][]::new);
        enclosing = new int[sorted.length];
        for (int at = 0; at < sorted.length; at++) enclosing[at] = longestOf(sorted[at], at - 1);
    }

    /** The caller must not change the arrays. */
    public List<byte[]> all() {
        return List.of(sorted);
    }

    /** Those that lie within no other. They hold the same keys as all, each key once. */
    public List<byte[]> outermost() {
        return IntStream.range(0, sorted.length)
                .filter(at -> enclosing[at] == NONE)
                .mapToObj(at -> sorted[at])
                .toList();
    }

    public boolean contains(byte[] prefix) {
        return Arrays.binarySearch(sorted, prefix, Arrays::compareUnsigned) >= 0;
    }

    public boolean holds(Key key) {
        return longestOf(key) != NONE;
    }

    /** Hands over each prefix that the key starts with. */
    public void forEachHolding(Key key, Consumer<byte[]> action) {
        for (int at = longestOf(key); at != NONE; at = enclosing[at]) action.accept(sorted[at]);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Prefixes prefixes && Arrays.deepEquals(sorted, prefixes.sorted);
    }

    @Override
    public int hashCode() {
        return Arrays.deepHashCode(sorted);
    }

    /** Quoted and escaped, so it is safe in a log or a message. */
    @Override
    public String toString() {
        return Arrays.stream(sorted).map(Text::quote).collect(Collectors.joining(", "));
    }

    private int longestOf(Key key) {
        int found = Arrays.binarySearch(sorted, key.bytes(), Arrays::compareUnsigned);
        return found >= 0 ? found : longestOf(key.bytes(), -found - 2);
    }

    /** All that sorts between a prefix and its key starts with that prefix, so it encloses the last one before the key. */
    private int longestOf(byte[] bytes, int lastBefore) {
        int at = lastBefore;
        while (at != NONE && !startsWith(bytes, sorted[at])) at = enclosing[at];
        return at;
    }

    private static boolean startsWith(byte[] bytes, byte[] prefix) {
        return bytes.length >= prefix.length && Arrays.equals(bytes, 0, prefix.length, prefix, 0, prefix.length);
    }
}
