package dev.cinnabar.gateway.memcached;

import java.util.Arrays;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/** The arguments of one {@code mg}: a key, then flags, each a letter that a token may follow. */
final class MetaLine {
    private static final int OPAQUE_BYTES_MAX = 31;
    /** Both make a key, or a claim to refresh it. */
    private static final long WRITING = bits("NR");
    /** As in memcached, those that mean something only to other meta commands are accepted and ignored. */
    private static final long KNOWN = bits("bcfhklOqstuvTPL") | bits("CDFIJM") | WRITING;

    private int keyStart;
    private int keyEnd;
    private long letters;
    private byte @Nullable [] decodedKey;

    /** A set of letters is a word with these bits. Whatever is no letter has a bit that is in no set. */
    static long bit(int letter) {
        return letter < 'A' || letter > 'z' ? Long.MIN_VALUE : 1L << (letter - 'A');
    }

    /** Returns null if all is well. */
    @Nullable
    Fault parse(byte[] bytes, int from, int to) {
        keyStart = Scan.wordStart(bytes, from, to);
        keyEnd = Scan.wordEnd(bytes, keyStart, to);
        letters = 0;
        decodedKey = null;
        if (keyStart == to) return Fault.NO_KEY;
        if (keyEnd - keyStart > Get.KEY_BYTES_MAX) return Fault.LONG_KEY;
        for (int at = Scan.wordStart(bytes, keyEnd, to); at < to; ) {
            int end = Scan.wordEnd(bytes, at, to);
            long bit = bit(bytes[at]);
            if ((KNOWN & bit) == 0) return Fault.BAD_FLAG;
            if ((letters & bit) != 0) return Fault.REPEATED_FLAG;
            if (bytes[at] == 'O' && end - at - 1 > OPAQUE_BYTES_MAX) return Fault.LONG_OPAQUE;
            if (bytes[at] == 'T' && !Scan.isInteger(bytes, at + 1, end)) return Fault.BAD_FLAG_TOKEN;
            letters |= bit;
            at = Scan.wordStart(bytes, end, to);
        }
        return (letters & bit('b')) == 0 ? null : decodeKey(bytes);
    }

    int keyStart() {
        return keyStart;
    }

    long letters() {
        return letters;
    }

    boolean writes() {
        return (letters & WRITING) != 0;
    }

    /** Copies the key, decoded, from the bytes that were parsed. Returns the position after it. */
    int copyKey(byte[] bytes, byte[] out, int at) {
        return decodedKey == null
                ? Lines.copy(out, at, bytes, keyStart, keyEnd - keyStart)
                : Lines.copy(out, at, decodedKey, 0, decodedKey.length);
    }

    private @Nullable Fault decodeKey(byte[] bytes) {
        if ((keyEnd - keyStart) % 4 != 0) return Fault.BAD_BASE64;
        try {
            decodedKey = Base64.getDecoder().decode(Arrays.copyOfRange(bytes, keyStart, keyEnd));
            return null;
        } catch (IllegalArgumentException notBase64) {
            return Fault.BAD_BASE64;
        }
    }

    private static long bits(String letters) {
        return letters.chars().mapToLong(MetaLine::bit).sum();
    }
}
