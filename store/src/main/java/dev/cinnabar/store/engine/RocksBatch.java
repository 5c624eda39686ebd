package dev.cinnabar.store.engine;

import dev.cinnabar.core.ByteWriter;
import java.util.function.ToIntFunction;

/**
 * Spells a batch as RocksDB's write-ahead log does, so that it takes one native call and not one for each row.
 *
 * <pre>
 * batch   sequence (8, left zero) | count (4, little-endian) | rows
 * row     PUT u8 | family var | key length var | key | value length var | value
 *         DELETE u8 | family var | key length var | key
 * </pre>
 */
final class RocksBatch {
    private static final int DELETE = 4;
    private static final int PUT = 5;
    private static final int HEADER_BYTES = 12;

    private RocksBatch() {}

    static byte[] encode(Batch batch, ToIntFunction<Table> family) {
        int bytes = HEADER_BYTES;
        for (Batch.Change change : batch.changes()) {
            byte[] value = change.value();
            bytes += 2 + withLength(change.key()) + (value == null ? 0 : withLength(value));
        }
        var out = new ByteWriter(bytes).i64(0).i32(Integer.reverseBytes(batch.size()));
        for (Batch.Change change : batch.changes()) {
            byte[] value = change.value();
            out.u8(value == null ? DELETE : PUT).varLong(family.applyAsInt(change.table()));
            out.bytes(change.key());
            if (value != null) out.bytes(value);
        }
        return out.toBytes();
    }

    /** Exact, so that a large batch is not copied to be trimmed. */
    private static int withLength(byte[] bytes) {
        return bytes.length + 1 + (31 - Integer.numberOfLeadingZeros(bytes.length | 1)) / 7;
    }
}
