package dev.cinnabar.store.state;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.chunk.ChunkList;

/**
 * A value with who wrote it and when. Its checksum is the fingerprint in its directory entry.
 *
 * @param bytes the value or, if it is {@code chunked}, its encoded {@link ChunkList}
 */
public record StoredValue(long timeMillis, String producer, byte[] bytes, boolean chunked) {
    //   INLINE or CHUNKS u8 | time var | producer text | bytes
    private static final int INLINE = 1;
    private static final int CHUNKS = 2;

    public void writeTo(ByteWriter out) {
        out.u8(chunked ? CHUNKS : INLINE).varLong(timeMillis).text(producer).bytes(bytes);
    }

    public static StoredValue read(ByteReader in) {
        int kind = in.u8();
        if (kind != INLINE && kind != CHUNKS) throw in.unknown("value kind", kind);
        return new StoredValue(in.varLong(), in.text(), in.bytes(), kind == CHUNKS);
    }

    static StoredValue decode(byte[] row) {
        return read(new ByteReader(row, "a stored value"));
    }

    byte[] encode() {
        var out = new ByteWriter(bytes.length + producer.length() + 12);
        writeTo(out);
        return out.toBytes();
    }
}
