package dev.cinnabar.client.cache;

import dev.cinnabar.core.Text;
import java.util.Arrays;
import org.pcollections.TreePMap;

/** The prefix that a cache holds. A key outside it is refused, since the cache cannot know that it is absent. */
record Scope(byte[] prefix) {
    boolean contains(byte[] key) {
        return key.length >= prefix.length && Arrays.equals(key, 0, prefix.length, prefix, 0, prefix.length);
    }

    byte[] require(byte[] key) {
        if (contains(key)) return key;
        throw new IllegalArgumentException(
                Text.quote(key) + " is outside this cache; give whole keys, which start with " + Text.quote(prefix));
    }

    /** The part of a map whose keys are in scope. */
    <T> TreePMap<byte[], T> of(TreePMap<byte[], T> map) {
        for (int last = prefix.length - 1; last >= 0; last--) {
            if (prefix[last] == (byte) 0xFF) continue;
            byte[] end = Arrays.copyOf(prefix, last + 1);
            end[last]++;
            return map.subMap(prefix, true, end, false);
        }
        return map.tailMap(prefix, true);
    }
}
