package dev.cinnabar.core.admin;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import org.jspecify.annotations.Nullable;

/**
 * An amount of live keys, or a change in one.
 *
 * @param metadataBytes of their directory entries: version, length, flags, deadline and fingerprint
 */
public record Tally(long keys, long keyBytes, long valueBytes, long metadataBytes) {
    public static final Tally ZERO = new Tally(0, 0, 0, 0);

    /** Nothing, for an absent key. */
    public static Tally of(Key key, @Nullable Entry entry) {
        return entry == null ? ZERO : new Tally(1, key.length(), entry.length(), entry.encode().length);
    }

    public long bytes() {
        return keyBytes + valueBytes + metadataBytes;
    }

    public Tally plus(Tally other) {
        return new Tally(
                keys + other.keys,
                keyBytes + other.keyBytes,
                valueBytes + other.valueBytes,
                metadataBytes + other.metadataBytes);
    }

    public Tally minus(Tally other) {
        return plus(new Tally(-other.keys, -other.keyBytes, -other.valueBytes, -other.metadataBytes));
    }
}
