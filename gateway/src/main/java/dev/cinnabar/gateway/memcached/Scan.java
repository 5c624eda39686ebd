package dev.cinnabar.gateway.memcached;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Finds lines and words in a request's bytes. Every search stops at {@code to} and returns it if nothing is found. */
final class Scan {
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final long LOW_BITS = 0x0101010101010101L;
    private static final long HIGH_BITS = 0x8080808080808080L;

    private Scan() {}

    static int lineFeed(byte[] bytes, int from, int to) {
        return find(bytes, from, to, '\n');
    }

    /** Where a line's words end: before its line feed, and before a carriage return there. */
    static int lineEnd(byte[] bytes, int from, int lineFeed) {
        return lineFeed > from && bytes[lineFeed - 1] == '\r' ? lineFeed - 1 : lineFeed;
    }

    static boolean isPair(byte[] bytes, int from, int to, char first, char second) {
        return to - from == 2 && bytes[from] == first && bytes[from + 1] == second;
    }

    static int wordEnd(byte[] bytes, int from, int to) {
        return find(bytes, from, to, ' ');
    }

    static int wordStart(byte[] bytes, int from, int to) {
        int at = from;
        while (at < to && bytes[at] == ' ') at++;
        return at;
    }

    /** Whether the bytes are decimal digits, with or without a minus sign. */
    static boolean isInteger(byte[] bytes, int from, int to) {
        int first = from < to && bytes[from] == '-' ? from + 1 : from;
        for (int at = first; at < to; at++) {
            if (bytes[at] < '0' || bytes[at] > '9') return false;
        }
        return first < to;
    }

    private static int find(byte[] bytes, int from, int to, char wanted) {
        // Eight bytes at a time: the XOR zeroes each match, and subtracting 1 from a zero byte sets
        // its top bit. A borrow may also mark later bytes, but the first mark is always right.
        int at = from;
        for (; at <= to - Long.BYTES; at += Long.BYTES) {
            long word = (long) LONGS.get(bytes, at) ^ (wanted * LOW_BITS);
            long marks = (word - LOW_BITS) & ~word & HIGH_BITS;
            if (marks != 0) return at + (Long.numberOfTrailingZeros(marks) >>> 3);
        }
        while (at < to && bytes[at] != wanted) at++;
        return at;
    }
}
