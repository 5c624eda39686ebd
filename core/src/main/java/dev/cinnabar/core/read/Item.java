package dev.cinnabar.core.read;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;

/**
 * A present key with its value.
 *
 * @param flags unsigned
 * @param deadlineMillis when the key expires, since the epoch, or {@link Entry#NO_DEADLINE}
 */
public record Item(Key key, long version, int flags, long deadlineMillis, byte[] value, Tier tier) {
    public static Item of(Key key, Entry entry, byte[] value, Tier tier) {
        return new Item(key, entry.version(), entry.flags(), entry.deadlineMillis(), value, tier);
    }
}
