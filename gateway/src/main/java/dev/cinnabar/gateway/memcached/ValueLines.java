package dev.cinnabar.gateway.memcached;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Writes the parts of a get's reply into an array. Each method returns the position after what it wrote.
 *
 * <pre>
 * VALUE key flags bytes [cas] CRLF data CRLF    for each hit
 * END CRLF
 * </pre>
 */
final class ValueLines {
    /** What a hit takes besides its key and data, with every number at its longest. */
    static final int FRAMING_BYTES_MAX = 56;

    static final int END_BYTES = 5;

    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
    private static final long VALUE_WORD =
            ByteBuffer.wrap("VALUE   ".getBytes(UTF_8)).getLong();

    private ValueLines() {}

    static int header(byte[] out, int start, byte[] key, int keyOffset, int keyBytes, int flags, int valueBytes) {
        LONGS.set(out, start, VALUE_WORD); // One store; its last two bytes are overwritten.
        int at = start + "VALUE ".length();
        System.arraycopy(key, keyOffset, out, at, keyBytes);
        at = number(out, at + keyBytes, Integer.toUnsignedLong(flags));
        return number(out, at, valueBytes);
    }

    static int cas(byte[] out, int at, long version) {
        // A read that races a write may offer any bits. Its reply is thrown away, but must fit.
        return number(out, at, version & Long.MAX_VALUE);
    }

    static int lineEnd(byte[] out, int at) {
        out[at] = '\r';
        out[at + 1] = '\n';
        return at + 2;
    }

    static int end(byte[] out, int at) {
        out[at] = 'E';
        out[at + 1] = 'N';
        out[at + 2] = 'D';
        return lineEnd(out, at + 3);
    }

    /** A space, then the decimal digits. */
    private static int number(byte[] out, int start, long value) {
        out[start] = ' ';
        if (value < 10) {
            out[start + 1] = (byte) ('0' + value);
            return start + 2;
        }
        int end = start + 1 + digits(value);
        long rest = value;
        for (int at = end - 1; at > start; at--) {
            long tenth = rest / 10;
            out[at] = (byte) ('0' + (rest - tenth * 10));
            rest = tenth;
        }
        return end;
    }

    /** Of a number from 10 up. */
    private static int digits(long value) {
        if (value < 1000) return value < 100 ? 2 : 3;
        int digits = 4;
        for (long limit = 10_000; digits < 19 && value >= limit; limit *= 10) digits++;
        return digits;
    }
}
