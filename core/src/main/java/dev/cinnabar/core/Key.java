package dev.cinnabar.core;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** 1 to {@value Limits#KEY_BYTES_MAX} arbitrary bytes, ordered as unsigned. */
public final class Key implements Comparable<Key> {
    private static final Hasher64 HASHER = Hashing.xxh3_64();

    private final byte[] bytes;
    private final long hash;

    private Key(byte[] bytes) {
        this.bytes = bytes;
        this.hash = hash(bytes, 0, bytes.length);
    }

    /** Takes ownership of {@code bytes}. */
    public static Key of(byte[] bytes) {
        if (bytes.length < 1 || bytes.length > Limits.KEY_BYTES_MAX) {
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST,
                    "a key of %d bytes is not allowed; use 1 to %d bytes"
                            .formatted(bytes.length, Limits.KEY_BYTES_MAX));
        }
        return new Key(bytes);
    }

    public static Key of(String text) {
        return of(text.getBytes(UTF_8));
    }

    /** XXH3-64. Shards are ranges of it, so every node and every release must agree on it. */
    public static long hash(byte[] bytes, int offset, int length) {
        return HASHER.hashBytesToLong(bytes, offset, length);
    }

    public long hash() {
        return hash;
    }

    /** The key's own array, which the caller must not change. */
    public byte[] bytes() {
        return bytes;
    }

    public int length() {
        return bytes.length;
    }

    public boolean startsWith(byte[] prefix) {
        return bytes.length >= prefix.length && Arrays.equals(bytes, 0, prefix.length, prefix, 0, prefix.length);
    }

    @Override
    public int compareTo(Key other) {
        return Arrays.compareUnsigned(bytes, other.bytes);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Key key && hash == key.hash && Arrays.equals(bytes, key.bytes);
    }

    @Override
    public int hashCode() {
        return (int) hash;
    }

    /** Quoted and escaped, so it is safe in a log or a message. */
    @Override
    public String toString() {
        return Text.quote(bytes);
    }
}
