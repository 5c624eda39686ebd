package dev.cinnabar.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Text;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A key with its value. Immutable. */
public final class Item {
    private final byte[] key;
    private final byte[] value;
    private final long version;
    private final long flags;

    private Item(byte[] key, byte[] value, long version, long flags) {
        this.key = key;
        this.value = value;
        this.version = version;
        this.flags = flags;
    }

    /** For implementations of {@link KeyReader}. It copies neither array, so nobody may change them afterwards. */
    public static Item wrap(byte[] key, byte[] value, long version, long flags) {
        return new Item(key, value, version, flags);
    }

    /** The key as UTF-8, with U+FFFD in place of bytes that are not. */
    public String key() {
        return new String(key, UTF_8);
    }

    /** A copy of the key. */
    public byte[] keyBytes() {
        return key.clone();
    }

    /** A copy of the value. */
    public byte[] value() {
        return value.clone();
    }

    /** A read-only view of the value, which copies nothing. */
    public ByteBuffer valueBuffer() {
        return ByteBuffer.wrap(value).asReadOnlyBuffer();
    }

    /** The value as UTF-8, with U+FFFD in place of bytes that are not. */
    public String text() {
        return new String(value, UTF_8);
    }

    /** The value's length in bytes. */
    public int size() {
        return value.length;
    }

    /** The index of the transaction that last wrote the key. */
    public long version() {
        return version;
    }

    /** The number that memcached clients receive with the value: 0 to 4294967295. */
    public long flags() {
        return flags;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Item item
                && version == item.version
                && flags == item.flags
                && Arrays.equals(key, item.key)
                && Arrays.equals(value, item.value);
    }

    @Override
    public int hashCode() {
        return 31 * Arrays.hashCode(key) + Long.hashCode(version);
    }

    /** Leaves out the value, which may be large or secret. */
    @Override
    public String toString() {
        return Text.quote(key) + " at version " + version + ", " + value.length + " bytes";
    }
}
