package dev.cinnabar.gateway.memcached;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * The binary protocol's header, big-endian. A body of extras, key and value follows it.
 *
 * <pre>
 * 0       1        2            4               5      6        8             12       16    24
 * +-------+--------+------------+---------------+------+--------+-------------+--------+-----+
 * | magic | opcode | key length | extras length | type | status | body length | opaque | CAS |
 * +-------+--------+------------+---------------+------+--------+-------------+--------+-----+
 * </pre>
 */
final class Packet {
    static final int HEADER_BYTES = 24;
    static final byte REQUEST_MAGIC = (byte) 0x80;

    static final int OK = 0;
    static final int NOT_FOUND = 1;
    static final int INVALID_ARGUMENTS = 4;
    static final int UNKNOWN_COMMAND = 0x81;
    static final int NOT_SUPPORTED = 0x83;
    static final int INTERNAL_ERROR = 0x84;

    private static final long REPLY_MAGIC = 0x81;
    private static final VarHandle SHORTS = MethodHandles.byteArrayViewVarHandle(short[].class, ByteOrder.BIG_ENDIAN);
    private static final VarHandle INTS = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

    private Packet() {}

    static Opcode opcode(byte[] bytes, int at) {
        return Opcode.of(bytes[at + 1]);
    }

    static int keyBytes(byte[] bytes, int at) {
        return Short.toUnsignedInt((short) SHORTS.get(bytes, at + 2));
    }

    static int extrasBytes(byte[] bytes, int at) {
        return Byte.toUnsignedInt(bytes[at + 4]);
    }

    static long bodyBytes(byte[] bytes, int at) {
        return Integer.toUnsignedLong((int) INTS.get(bytes, at + 8));
    }

    /** What a reply echoes of this request: the opcode in the high half, and the opaque in the low. */
    static long echo(byte[] bytes, int at) {
        return Byte.toUnsignedLong(bytes[at + 1]) << 32 | Integer.toUnsignedLong((int) INTS.get(bytes, at + 12));
    }

    /** Writes a reply's header, and returns the position after it. */
    static int header(byte[] out, int at, long echo, int status, int extrasBytes, int keyBytes, int valueBytes) {
        long opcode = echo >>> 32;
        long bodyBytes = (long) extrasBytes + keyBytes + valueBytes;
        LONGS.set(
                out, at, REPLY_MAGIC << 56 | opcode << 48 | (long) keyBytes << 32 | (long) extrasBytes << 24 | status);
        LONGS.set(out, at + 8, bodyBytes << 32 | (echo & 0xffffffffL));
        LONGS.set(out, at + 16, 0L);
        return at + HEADER_BYTES;
    }

    /** Writes a hit up to its key, and returns the position of that. */
    static int hit(byte[] out, int at, long echo, long version, int flags, int keyBytes, int valueBytes) {
        int extras = header(out, at, echo, OK, Integer.BYTES, keyBytes, valueBytes);
        LONGS.set(out, at + 16, version);
        INTS.set(out, extras, flags);
        return extras + Integer.BYTES;
    }

    /** A whole reply, for the rare ones that may allocate. Both texts are ASCII. */
    static byte[] reply(long echo, int status, String key, String value) {
        byte[] body = (key + value).getBytes(UTF_8);
        byte[] packet = new byte[HEADER_BYTES + body.length];
        int at = header(packet, 0, echo, status, 0, key.length(), body.length - key.length());
        System.arraycopy(body, 0, packet, at, body.length);
        return packet;
    }
}
