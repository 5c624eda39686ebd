package dev.cinnabar.store.engine;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Limits;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;
import org.lmdbjava.Cursor;
import org.lmdbjava.Dbi;
import org.lmdbjava.GetOp;
import org.lmdbjava.Txn;

/**
 * One table within one LMDB transaction. It adds two things that LMDB lacks. Confined to one thread at a time.
 *
 * <p><b>Long keys.</b> LMDB's have at most 511 bytes, so a key is cut into segments, which form a tree. Its last segment
 * names the row, and each earlier one a branch that has a marker. A branch sorts just after the key that ends there, so
 * walking the tree gives the keys in order, and a row is still found with one lookup.
 *
 * <pre>
 * stored key    place | segment | for a marker, 00
 * place         00 for a key's first segment; else 01 | SHA-256 of the key up to this segment
 * stored value  value, empty for a marker | CRC-32C of the stored key and the value
 * </pre>
 *
 * <p><b>Checksums.</b> Each row has one. A damaged key misleads a search, which then ends beside it or on the wrong side
 * of a sound key, so checking the rows on both sides also keeps damage from passing for absence.
 */
final class LmdbTable {
    /** A row, or a search, that fails its check. */
    static final class Damaged extends RuntimeException {
        private static final long serialVersionUID = 1;

        Damaged(String why) {
            super(why);
        }
    }

    static final int STORED_KEY_BYTES_MAX = 511;
    private static final int SEGMENT_BYTES = STORED_KEY_BYTES_MAX - 2 - Digest.BYTES;
    /** Above the largest log record. */
    private static final int STORED_VALUE_BYTES_MAX = 2 * Limits.TRANSACTION_BYTES_MAX;

    private record Stored(byte[] key, byte[] value) {}

    private final Dbi<ByteBuffer> rows;
    private final Txn<ByteBuffer> transaction;
    private final ByteBuffer keyBuffer;

    /** {@code keyBuffer} is direct, and has room for any stored key. */
    LmdbTable(Dbi<ByteBuffer> rows, Txn<ByteBuffer> transaction, ByteBuffer keyBuffer) {
        this.rows = rows;
        this.transaction = transaction;
        this.keyBuffer = keyBuffer;
    }

    byte @Nullable [] get(byte[] key) {
        byte[] wanted = rowKey(key);
        ByteBuffer value = rows.get(transaction, direct(wanted));
        if (value != null) return checked(wanted, value);
        try (Cursor<ByteBuffer> cursor = rows.openCursor(transaction)) {
            Stored next = seek(cursor, wanted);
            if (next != null) requireBefore(wanted, next.key());
            return null;
        }
    }

    void put(byte[] key, byte[] value) {
        for (int depth = 0; depth < lastDepth(key); depth++) store(markerKey(key, depth), new byte[0]);
        store(rowKey(key), value);
    }

    void delete(byte[] key) {
        if (!rows.delete(transaction, direct(rowKey(key)))) return;
        for (int depth = lastDepth(key); depth > 0 && isEmpty(place(key, depth)); depth--) {
            rows.delete(transaction, direct(markerKey(key, depth - 1)));
        }
    }

    /** Visits the rows from {@code from} on. Returns false if the visitor ended the scan. */
    boolean scan(byte[] from, Rows.Visitor visitor) {
        return scan(new byte[0], from, visitor);
    }

    /** The keys below the branch {@code stem}, from {@code rest} on. */
    private boolean scan(byte[] stem, byte[] rest, Rows.Visitor visitor) {
        byte[] place = place(stem, stem.length / SEGMENT_BYTES);
        boolean deeper = rest.length > SEGMENT_BYTES;
        byte[] start = deeper ? join(place, join(Arrays.copyOf(rest, SEGMENT_BYTES), new byte[1])) : join(place, rest);
        try (Cursor<ByteBuffer> cursor = rows.openCursor(transaction)) {
            for (Stored row = seek(cursor, start); row != null && isIn(place, row); row = next(cursor, row)) {
                boolean marker = row.key().length - place.length > SEGMENT_BYTES;
                byte[] key =
                        join(stem, Arrays.copyOfRange(row.key(), place.length, row.key().length - (marker ? 1 : 0)));
                byte[] below = deeper && Arrays.equals(row.key(), start)
                        ? Arrays.copyOfRange(rest, SEGMENT_BYTES, rest.length)
                        : new byte[0];
                if (!(marker ? scan(key, below, visitor) : visitor.visit(key, row.value()))) return false;
            }
        }
        return true;
    }

    private boolean isEmpty(byte[] place) {
        try (Cursor<ByteBuffer> cursor = rows.openCursor(transaction)) {
            Stored first = seek(cursor, place);
            return first == null || !isIn(place, first);
        }
    }

    /** Moves to the first row at or after {@code wanted}, and makes sure that no row was passed over. */
    private @Nullable Stored seek(Cursor<ByteBuffer> cursor, byte[] wanted) {
        if (!cursor.get(direct(wanted), GetOp.MDB_SET_RANGE)) {
            if (cursor.last()) requireBefore(current(cursor).key(), wanted);
            return null;
        }
        Stored found = current(cursor);
        if (Arrays.equals(found.key(), wanted)) return found;
        requireBefore(wanted, found.key());
        if (!cursor.prev()) return cursor.first() ? found : null;
        requireBefore(current(cursor).key(), wanted);
        return cursor.next() ? found : null;
    }

    private static @Nullable Stored next(Cursor<ByteBuffer> cursor, Stored last) {
        if (!cursor.next()) return null;
        Stored row = current(cursor);
        requireBefore(last.key(), row.key());
        return row;
    }

    private static Stored current(Cursor<ByteBuffer> cursor) {
        ByteBuffer stored = cursor.key();
        if (stored.capacity() < 1 || stored.capacity() > STORED_KEY_BYTES_MAX)
            throw new Damaged("a key has an impossible length");
        var key = new byte[stored.capacity()];
        stored.get(0, key);
        return new Stored(key, checked(key, cursor.val()));
    }

    private static byte[] checked(byte[] storedKey, ByteBuffer stored) {
        int bytes = stored.capacity() - Integer.BYTES;
        if (bytes < 0 || bytes > STORED_VALUE_BYTES_MAX) throw new Damaged("a row has an impossible length");
        var value = new byte[bytes];
        if (stored.get(0, value).getInt(bytes) != checksum(storedKey, value))
            throw new Damaged("a row fails its checksum");
        return value;
    }

    private void store(byte[] storedKey, byte[] value) {
        rows.reserve(transaction, direct(storedKey), value.length + Integer.BYTES)
                .put(value)
                .putInt(checksum(storedKey, value));
    }

    private ByteBuffer direct(byte[] storedKey) {
        return keyBuffer.clear().put(storedKey).flip();
    }

    private static void requireBefore(byte[] earlier, byte[] later) {
        if (Arrays.compareUnsigned(earlier, later) >= 0) throw new Damaged("its keys are out of order");
    }

    private static boolean isIn(byte[] place, Stored row) {
        return row.key().length >= place.length && Arrays.equals(row.key(), 0, place.length, place, 0, place.length);
    }

    private static int lastDepth(byte[] key) {
        return Math.max(0, key.length - 1) / SEGMENT_BYTES;
    }

    private static byte[] rowKey(byte[] key) {
        int depth = lastDepth(key);
        return join(place(key, depth), Arrays.copyOfRange(key, depth * SEGMENT_BYTES, key.length));
    }

    private static byte[] markerKey(byte[] key, int depth) {
        return Rows.successor(
                join(place(key, depth), Arrays.copyOfRange(key, depth * SEGMENT_BYTES, (depth + 1) * SEGMENT_BYTES)));
    }

    private static byte[] place(byte[] key, int depth) {
        if (depth == 0) return new byte[1];
        var place = new ByteWriter(1 + Digest.BYTES).u8(1);
        Digest.of(Arrays.copyOf(key, depth * SEGMENT_BYTES)).writeTo(place);
        return place.toBytes();
    }

    private static byte[] join(byte[] first, byte[] second) {
        return new ByteWriter(first.length + second.length)
                .raw(first)
                .raw(second)
                .toBytes();
    }

    private static int checksum(byte[] storedKey, byte[] value) {
        var crc = new CRC32C();
        crc.update(storedKey);
        crc.update(value);
        return (int) crc.getValue();
    }
}
