package dev.cinnabar.gateway.watch;

import dev.cinnabar.core.Key;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The first {@code length} of some bytes, which are not copied. */
public record Prefix(byte[] bytes, int length) {
    public Prefix(byte[] bytes) {
        this(bytes, bytes.length);
    }

    boolean covers(Key key) {
        return key.length() >= length && Arrays.equals(bytes, 0, length, key.bytes(), 0, length);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Prefix that && Arrays.equals(bytes, 0, length, that.bytes, 0, that.length);
    }

    @Override
    public int hashCode() {
        return (int) Key.hash(bytes, 0, length);
    }
}
