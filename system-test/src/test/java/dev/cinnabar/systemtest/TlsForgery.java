package dev.cinnabar.systemtest;

import static dev.cinnabar.systemtest.Forgery.join;
import static dev.cinnabar.systemtest.Forgery.repeat;

import dev.cinnabar.core.ByteWriter;
import java.util.Arrays;
import java.util.HexFormat;

/** The beginnings of TLS 1.3 handshakes, as RFC 8446 lays them out. */
final class TlsForgery {
    static final int RECORD_BYTES_MAX = 16 << 10;

    private static final int SUPPORTED_GROUPS = 10;
    private static final int SIGNATURE_ALGORITHMS = 13;
    private static final int SUPPORTED_VERSIONS = 43;
    private static final int KEY_SHARE = 51;

    private TlsForgery() {}

    /** Of a handshake record. */
    static byte[] header(int declaredBytes) {
        return join(hex("160303"), u16(declaredBytes));
    }

    static byte[] records(byte[] messages) {
        var out = new ByteWriter();
        for (int from = 0; from < messages.length; from += RECORD_BYTES_MAX) {
            int to = Math.min(messages.length, from + RECORD_BYTES_MAX);
            out.raw(header(to - from)).raw(Arrays.copyOfRange(messages, from, to));
        }
        return out.toBytes();
    }

    /** One that a node answers. Each spare key share takes five bytes here, and some seventy on the node's heap. */
    static byte[] hello(int spareKeyShares) {
        byte[] x25519 = join(hex("001d"), sized(join(hex("09"), new byte[31])));
        byte[] extensions = join(
                extension(SUPPORTED_VERSIONS, hex("020304")),
                extension(SUPPORTED_GROUPS, sized(hex("001d"))),
                extension(SIGNATURE_ALGORITHMS, sized(hex("0403"))),
                extension(KEY_SHARE, sized(join(x25519, repeat(hex("7777000100"), spareKeyShares)))));
        // A version, the random, no session, one cipher suite and no compression.
        byte[] body = join(hex("0303"), new byte[32], hex("00"), sized(hex("1301")), hex("0100"), sized(extensions));
        return records(join(hex("0100"), sized(body)));
    }

    private static byte[] extension(int type, byte[] body) {
        return join(u16(type), sized(body));
    }

    private static byte[] sized(byte[] bytes) {
        return join(u16(bytes.length), bytes);
    }

    private static byte[] u16(int value) {
        return new byte[] {(byte) (value >> 8), (byte) value};
    }

    private static byte[] hex(String digits) {
        return HexFormat.of().parseHex(digits);
    }
}
