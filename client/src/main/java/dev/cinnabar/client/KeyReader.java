package dev.cinnabar.client;

import dev.cinnabar.core.Text;
import java.util.Collection;
import java.util.Optional;

/**
 * Reads keys, whether over the network or from a proxy in this process. Safe for use by many threads.
 *
 * <p>A key is left out of an answer only if it is absent. A read that cannot be answered throws {@link
 * CinnabarClientException}; a key that is not 1 to 1,024 bytes long, {@link IllegalArgumentException}.
 */
public interface KeyReader {
    /** The key's item, or nothing if the key is absent. */
    Optional<Item> get(byte[] key, Freshness freshness);

    /** Up to 10,000 keys, all at one index. */
    Items getAllBytes(Collection<byte[]> keys, Freshness freshness);

    /** The key's item in a {@linkplain Freshness#recent recent} state. */
    default Optional<Item> get(byte[] key) {
        return get(key, Freshness.recent());
    }

    /** The key's item in a {@linkplain Freshness#recent recent} state. */
    default Optional<Item> get(String key) {
        return get(key, Freshness.recent());
    }

    /** The key's item, or nothing if the key is absent. */
    default Optional<Item> get(String key, Freshness freshness) {
        return get(Text.utf8(key), freshness);
    }

    /** Up to 10,000 keys, all at one {@linkplain Freshness#recent recent} index. */
    default Items getAll(Collection<String> keys) {
        return getAll(keys, Freshness.recent());
    }

    /** Up to 10,000 keys, all at one index. */
    default Items getAll(Collection<String> keys, Freshness freshness) {
        return getAllBytes(keys.stream().map(Text::utf8).toList(), freshness);
    }
}
