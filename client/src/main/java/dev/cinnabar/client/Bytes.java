package dev.cinnabar.client;

import dev.cinnabar.core.Limits;

/** Checks the keys and prefixes that callers pass in. */
final class Bytes {
    private Bytes() {}

    /** A copy. */
    static byte[] key(byte[] key) {
        return copy("key", key, 1);
    }

    /** A copy. */
    static byte[] prefix(byte[] prefix) {
        return copy("prefix", prefix, 0);
    }

    private static byte[] copy(String what, byte[] bytes, int least) {
        if (bytes.length >= least && bytes.length <= Limits.KEY_BYTES_MAX) return bytes.clone();
        throw new IllegalArgumentException("a %s of %d bytes is not allowed; use %d to %d bytes"
                .formatted(what, bytes.length, least, Limits.KEY_BYTES_MAX));
    }
}
