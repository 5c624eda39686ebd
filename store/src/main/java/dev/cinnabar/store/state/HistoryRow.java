package dev.cinnabar.store.state;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import java.nio.ByteBuffer;

/**
 * The end of one version of a key. It was live from {@code entry.version()} until just before {@code supersededAt}.
 *
 * @param timeMillis of the transaction that superseded it, as is {@code producer}
 */
record HistoryRow(Entry entry, long supersededAt, long timeMillis, String producer) {
    //   row key  key, with each 00 written as 00 ff | 00 00 | superseded at i64
    //   row      entry | time var | producer text
    //
    // So rows sort by key and then by index, and those under a prefix lie together.
    private static final int SUFFIX_BYTES = 2 + Long.BYTES;

    static byte[] rowKey(Key key, long supersededAt) {
        return escaped(key.bytes()).u8(0).u8(0).i64(supersededAt).toBytes();
    }

    /** What the row keys of all keys under {@code prefix} start with. */
    static byte[] rowPrefix(byte[] prefix) {
        return escaped(prefix).toBytes();
    }

    static Key keyOf(byte[] rowKey) {
        var key = new ByteWriter(rowKey.length);
        for (int at = 0; at < rowKey.length - SUFFIX_BYTES; at += rowKey[at] == 0 ? 2 : 1) key.u8(rowKey[at]);
        return Key.of(key.toBytes());
    }

    static HistoryRow decode(byte[] rowKey, byte[] row) {
        var in = new ByteReader(row, "a row of the history");
        long supersededAt = ByteBuffer.wrap(rowKey).getLong(rowKey.length - Long.BYTES);
        return new HistoryRow(Entry.read(in), supersededAt, in.varLong(), in.text());
    }

    byte[] encode() {
        var out = new ByteWriter();
        entry.writeTo(out);
        return out.varLong(timeMillis).text(producer).toBytes();
    }

    private static ByteWriter escaped(byte[] bytes) {
        var out = new ByteWriter(bytes.length + SUFFIX_BYTES);
        for (byte b : bytes) {
            out.u8(b);
            if (b == 0) out.u8(0xff);
        }
        return out;
    }
}
