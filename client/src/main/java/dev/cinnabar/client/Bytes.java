package dev.cinnabar.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Limits;

/** Checks the keys, prefixes and text that callers pass in. */
final class Bytes {
    private Bytes() {}

    /** Refuses half a surrogate pair, which {@code getBytes} turns into a question mark and so into another key. */
    static byte[] utf8(String text) {
        for (int at = 0; at < text.length(); at++) {
            if (!Character.isSurrogate(text.charAt(at))) continue;
            if (UTF_8.newEncoder().canEncode(text)) break;
            throw new IllegalArgumentException("the text has half a surrogate pair; pass bytes instead");
        }
        return text.getBytes(UTF_8);
    }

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
