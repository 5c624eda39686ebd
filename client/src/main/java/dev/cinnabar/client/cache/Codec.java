package dev.cinnabar.client.cache;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.client.Item;

/**
 * Turns a stored value into what a cache holds. It runs once for each version of a key, on the thread that keeps the
 * cache current, so it should be quick. What it returns is shared by all readers and must not be changed.
 *
 * @param <V> the decoded type
 */
@FunctionalInterface
public interface Codec<V> {
    /** If this throws or returns null, the key stays in the cache as {@linkplain Entry#failure undecodable}. */
    V decode(Item item) throws Exception;

    /** UTF-8. Other bytes are undecodable. */
    static Codec<String> text() {
        return item -> UTF_8.newDecoder().decode(item.valueBuffer()).toString();
    }

    /** Keeps items as they are. */
    static Codec<Item> raw() {
        return item -> item;
    }
}
