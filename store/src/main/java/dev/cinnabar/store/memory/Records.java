package dev.cinnabar.store.memory;

import dev.cinnabar.core.Key;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * The layout of a record in a segment. Records start on 8-byte boundaries, and only {@code reads} ever changes.
 *
 * <pre>
 * 0         8       12        16     20      24
 * +---------+-------+---------+------+-------+-----+-------+
 * | version | flags | lengths | hash | reads | key | value |     version 0: the key is absent
 * +---------+-------+---------+------+-------+-----+-------+
 * </pre>
 *
 * <p>{@code hash} is the low half of the key's, which is enough to find the record's bucket again. {@code lengths}
 * has the value's above the key's 11 bits. {@code reads} belongs to {@link RecordCounts}.
 */
final class Records {
    static final int HEADER_BYTES = 24;
    static final long ABSENT = 0;

    private static final int KEY_LENGTH_BITS = 11;
    private static final VarHandle INTS = MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.nativeOrder());
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());

    private Records() {}

    static int size(int keyLength, int valueLength) {
        return (HEADER_BYTES + keyLength + valueLength + 7) & -8;
    }

    static int size(ByteBuffer segment, int at) {
        return size(keyLength(segment, at), valueLength(segment, at));
    }

    static void write(ByteBuffer segment, int at, Key key, long version, int flags, byte[] value) {
        segment.putLong(at, version)
                .putInt(at + 8, flags)
                .putInt(at + 12, value.length << KEY_LENGTH_BITS | key.length());
        segment.putInt(at + 16, (int) key.hash()).putInt(at + 20, 0);
        segment.put(at + HEADER_BYTES, key.bytes()).put(at + HEADER_BYTES + key.length(), value);
    }

    static long version(ByteBuffer segment, int at) {
        return segment.getLong(at);
    }

    static int flags(ByteBuffer segment, int at) {
        return segment.getInt(at + 8);
    }

    static int valueLength(ByteBuffer segment, int at) {
        return segment.getInt(at + 12) >>> KEY_LENGTH_BITS;
    }

    static int lowHash(ByteBuffer segment, int at) {
        return segment.getInt(at + 16);
    }

    static int keyLength(ByteBuffer segment, int at) {
        return segment.getInt(at + 12) & ((1 << KEY_LENGTH_BITS) - 1);
    }

    /** Returns the count before. */
    static int addReads(ByteBuffer segment, int at, int reads) {
        return (int) INTS.getAndAdd(segment, at + 20, reads);
    }

    static int takeReads(ByteBuffer segment, int at) {
        return (int) INTS.getVolatile(segment, at + 20) == 0 ? 0 : (int) INTS.getAndSet(segment, at + 20, 0);
    }

    static Key key(ByteBuffer segment, int at) {
        byte[] key = new byte[keyLength(segment, at)];
        segment.get(at + HEADER_BYTES, key);
        return Key.of(key);
    }

    /** Stays within the segment even if the record is being overwritten. */
    static boolean hasKey(ByteBuffer segment, int at, byte[] source, int offset, int length) {
        int key = at + HEADER_BYTES;
        if (keyLength(segment, at) != length || length > segment.capacity() - key) return false;
        if (length < Long.BYTES) {
            for (int i = 0; i < length; i++) {
                if (segment.get(key + i) != source[offset + i]) return false;
            }
            return true;
        }
        int last = length - Long.BYTES;
        for (int i = 0; i < last; i += Long.BYTES) {
            if (segment.getLong(key + i) != (long) LONGS.get(source, offset + i)) return false;
        }
        return segment.getLong(key + last) == (long) LONGS.get(source, offset + last);
    }
}
