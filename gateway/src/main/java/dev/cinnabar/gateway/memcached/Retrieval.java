package dev.cinnabar.gateway.memcached;

import dev.cinnabar.core.Limits;
import dev.cinnabar.core.read.KeySlices;
import org.jspecify.annotations.Nullable;

/** The commands that read keys. The time that {@code gat} and {@code gats} carry is checked and ignored. */
enum Retrieval {
    GET(false, false),
    GETS(true, false),
    GAT(false, true),
    GATS(true, true);

    /** memcached's own limit, which its clients enforce too. */
    static final int KEY_BYTES_MAX = 250;

    private static final String TOO_MANY_KEYS =
            "CLIENT_ERROR a get takes at most " + Limits.READ_KEYS_MAX + " keys; split it";

    final boolean withCas;
    private final boolean withTime;

    Retrieval(boolean withCas, boolean withTime) {
        this.withCas = withCas;
        this.withTime = withTime;
    }

    /** The command that this word names, or null if it is no retrieval. */
    static @Nullable Retrieval named(byte[] bytes, int from, int to) {
        int length = to - from;
        boolean plural = length == 4 && bytes[from + 3] == 's';
        if ((length != 3 && !plural) || bytes[from] != 'g' || bytes[from + 2] != 't') return null;
        return switch (bytes[from + 1]) {
            case 'e' -> plural ? GETS : GET;
            case 'a' -> plural ? GATS : GAT;
            default -> null;
        };
    }

    /** Points {@code keys} at the keys among the command's arguments. Returns an error line, or null if all is well. */
    @Nullable
    String parse(byte[] bytes, int from, int to, KeySlices keys) {
        int at = Scan.wordStart(bytes, from, to);
        if (withTime && at < to) {
            int end = Scan.wordEnd(bytes, at, to);
            if (!Scan.isInteger(bytes, at, end)) return "CLIENT_ERROR invalid exptime argument";
            at = Scan.wordStart(bytes, end, to);
        }
        if (at == to) return Command.UNKNOWN;
        keys.reset(bytes);
        while (at < to) {
            int end = Scan.wordEnd(bytes, at, to);
            if (end - at > KEY_BYTES_MAX) return Command.BAD_FORMAT;
            if (keys.count() == Limits.READ_KEYS_MAX) return TOO_MANY_KEYS;
            keys.add(at, end - at);
            at = Scan.wordStart(bytes, end, to);
        }
        return null;
    }
}
