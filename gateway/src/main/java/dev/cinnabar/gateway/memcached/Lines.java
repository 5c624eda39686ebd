package dev.cinnabar.gateway.memcached;

/** Writes the parts of a line of text into an array. Each method returns the position after what it wrote. */
final class Lines {
    private Lines() {}

    static int copy(byte[] out, int at, byte[] source, int offset, int length) {
        System.arraycopy(source, offset, out, at, length);
        return at + length;
    }

    static int pair(byte[] out, int at, char first, char second) {
        out[at] = (byte) first;
        out[at + 1] = (byte) second;
        return at + 2;
    }

    static int lineEnd(byte[] out, int at) {
        return pair(out, at, '\r', '\n');
    }

    /** A space, then the decimal digits. */
    static int numberWord(byte[] out, int at, long value) {
        out[at] = ' ';
        return number(out, at + 1, value);
    }

    /** Leaves the sign bit out: a read that races a write may offer any bits, and its reply, though dropped, must fit. */
    static int number(byte[] out, int start, long value) {
        long rest = value & Long.MAX_VALUE;
        if (rest < 10) {
            out[start] = (byte) ('0' + rest);
            return start + 1;
        }
        int end = start + digits(rest);
        for (int at = end - 1; at >= start; at--) {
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
