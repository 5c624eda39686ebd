package dev.cinnabar.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Text;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a transaction did to one key. Immutable. */
public final class Event {
    private final byte[] key;
    private final boolean delete;
    private final long version;
    private final @Nullable Item item;

    Event(byte[] key, boolean delete, long version, @Nullable Item item) {
        this.key = key;
        this.delete = delete;
        this.version = version;
        this.item = item;
    }

    /** The key as UTF-8, with U+FFFD in place of bytes that are not. */
    public String key() {
        return new String(key, UTF_8);
    }

    /** A copy of the key. */
    public byte[] keyBytes() {
        return key.clone();
    }

    /** Whether the key was deleted or expired. Otherwise it was put. */
    public boolean isDelete() {
        return delete;
    }

    /** The key's version after the transaction: 0 after a delete. */
    public long version() {
        return version;
    }

    /**
     * What was put. Empty for a delete, <em>and for a value over 64 KiB</em>: get that key, and if its version is no
     * longer this event's, a later event is on its way.
     */
    public Optional<Item> item() {
        return Optional.ofNullable(item);
    }

    @Override
    public String toString() {
        return (delete ? "delete " : "put ") + Text.quote(key);
    }
}
