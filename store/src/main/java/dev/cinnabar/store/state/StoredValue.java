package dev.cinnabar.store.state;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;

/** A value with who wrote it and when. Its checksum is the fingerprint in its directory entry. */
public record StoredValue(long timeMillis, String producer, byte[] bytes) {
    //   INLINE u8 | time var | producer text | bytes
    //
    // Kind 2 is reserved for a list of chunks, as in the log.
    private static final int INLINE = 1;

    public void writeTo(ByteWriter out) {
        out.u8(INLINE).varLong(timeMillis).text(producer).bytes(bytes);
    }

    public static StoredValue read(ByteReader in) {
        int kind = in.u8();
        if (kind != INLINE) throw in.unknown("value kind", kind);
        return new StoredValue(in.varLong(), in.text(), in.bytes());
    }

    byte[] encode() {
        var out = new ByteWriter(bytes.length + producer.length() + 12);
        writeTo(out);
        return out.toBytes();
    }
}
