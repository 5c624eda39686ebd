package dev.cinnabar.gateway.memcached;

import java.util.Arrays;

/** What a binary request asks for. GAT carries a time, which is ignored; K returns the key; Q is quiet. */
enum Opcode {
    GET,
    GETQ,
    GETK,
    GETKQ,
    GAT,
    GATQ,
    GATK,
    GATKQ,
    NOOP,
    VERSION,
    STAT,
    QUIT,
    QUITQ,
    WRITE,
    UNKNOWN;

    private static final Opcode[] BY_BYTE = new Opcode[256];

    static {
        Arrays.fill(BY_BYTE, UNKNOWN);
        GET.is(0x00);
        GETQ.is(0x09);
        GETK.is(0x0c);
        GETKQ.is(0x0d);
        GAT.is(0x1d);
        GATQ.is(0x1e);
        GATK.is(0x23);
        GATKQ.is(0x24);
        NOOP.is(0x0a);
        VERSION.is(0x0b);
        STAT.is(0x10);
        QUIT.is(0x07);
        QUITQ.is(0x17);
        // Set, add, replace, delete, increment, decrement, flush, append and prepend; the same, quiet; touch.
        WRITE.is(0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x08, 0x0e, 0x0f);
        WRITE.is(0x11, 0x12, 0x13, 0x14, 0x15, 0x16, 0x18, 0x19, 0x1a);
        WRITE.is(0x1c);
    }

    static Opcode of(byte code) {
        return BY_BYTE[Byte.toUnsignedInt(code)];
    }

    boolean isGet() {
        return this == GET || this == GETQ || this == GETK || this == GETKQ || hasTime();
    }

    boolean isQuietGet() {
        return this == GETKQ || this == GETQ || this == GATKQ || this == GATQ;
    }

    boolean returnsKey() {
        return this == GETKQ || this == GETK || this == GATKQ || this == GATK;
    }

    /** Whether a request with these lengths is well formed. The body of a refused one is not looked at. */
    boolean accepts(int extrasBytes, int keyBytes, long bodyBytes) {
        if (this == WRITE || this == UNKNOWN) return true;
        if (bodyBytes != extrasBytes + keyBytes || keyBytes > Get.KEY_BYTES_MAX) return false;
        if (extrasBytes != (hasTime() ? Integer.BYTES : 0)) return false;
        return this == STAT || isGet() == (keyBytes > 0);
    }

    private boolean hasTime() {
        return this == GAT || this == GATQ || this == GATK || this == GATKQ;
    }

    private void is(int... codes) {
        for (int code : codes) BY_BYTE[code] = this;
    }
}
