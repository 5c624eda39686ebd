package dev.cinnabar.gateway.memcached;

import dev.cinnabar.gateway.Wire;
import java.nio.ByteBuffer;

/** Binary packets, as {@link Wire} takes them. It shares no code with the server. */
final class Packets {
    static final int GET = 0x00;
    static final int GETQ = 0x09;
    static final int NOOP = 0x0a;
    static final int GETK = 0x0c;
    static final int GETKQ = 0x0d;

    private Packets() {}

    static String request(int opcode, String key) {
        return request(opcode, "", key, "");
    }

    static String request(int opcode, String extras, String key, String value) {
        return packet(0x80, opcode, 0, 0, extras, key, value);
    }

    static String reply(int opcode, int status, String key, String value) {
        return packet(0x81, opcode, status, 0, "", key, value);
    }

    /** With flags of 0. */
    static String hit(int opcode, long version, String key, String value) {
        return packet(0x81, opcode, 0, version, "\0\0\0\0", key, value);
    }

    /** Its opaque follows from its opcode, so a reply that echoes another request's does not match. */
    static String packet(int magic, int opcode, int status, long cas, String extras, String key, String value) {
        String body = extras + key + value;
        ByteBuffer header = ByteBuffer.allocate(24)
                .put((byte) magic)
                .put((byte) opcode)
                .putShort((short) key.length())
                .put((byte) extras.length())
                .put((byte) 0)
                .putShort((short) status)
                .putInt(body.length())
                .putInt(0xfedcba00 + opcode)
                .putLong(cas);
        return Wire.text(header.array()) + body;
    }
}
