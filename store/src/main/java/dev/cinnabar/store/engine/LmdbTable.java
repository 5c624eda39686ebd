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
 * place         01 for a key's first segment; else 02 | SHA-256 of the key up to this segment
 * stored value  value, empty for a marker | link i32 | CRC-32C of the stored key, the value and the link
 * </pre>
 *
 * <p><b>Checksums.</b> Each row has one. In a table where absence is an answer, each row also has a link, which is a hash
 * of the next stored key, and the chain starts at a row with the stored key 00. A key is absent only if the rows on both
 * sides of it are linked, so a row that damage has altered, hidden or dropped never passes for absence.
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

    private static final byte[] FIRST = {0};
    private static final int NO_LINK = 0;

    private record Stored(byte[] key, byte[] value, int link) {}

    private final Dbi<ByteBuffer> rows;
    private final Txn<ByteBuffer> transaction;
    private final ByteBuffer keyBuffer;
    private final boolean linked;

    /** {@code keyBuffer} is direct, and has room for any stored key. */
    LmdbTable(Table table, Dbi<ByteBuffer> rows, Txn<ByteBuffer> transaction, ByteBuffer keyBuffer) {
        linked = table.access() == Table.Access.LOOKUP;
        this.rows = rows;
        this.transaction = transaction;
        this.keyBuffer = keyBuffer;
    }

    /** Once, while it is empty. */
    void begin() {
        write(FIRST, new byte[0], NO_LINK);
    }

    byte @Nullable [] get(byte[] key) {
        Stored row = find(rowKey(key));
        return row == null ? null : row.value();
    }

    void put(byte[] key, byte[] value) {
        for (int depth = 0; depth < lastDepth(key); depth++) store(markerKey(key, depth), new byte[0]);
        store(rowKey(key), value);
    }

    void delete(byte[] key) {
        if (!remove(rowKey(key))) return;
        for (int depth = lastDepth(key); depth > 0 && isEmpty(place(key, depth)); depth--) {
            remove(markerKey(key, depth - 1));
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

    private @Nullable Stored find(byte[] storedKey) {
        ByteBuffer value = rows.get(transaction, direct(storedKey));
        if (value != null) return checked(storedKey, value);
        try (Cursor<ByteBuffer> cursor = rows.openCursor(transaction)) {
            Stored next = seek(cursor, storedKey);
            if (next != null) requireBefore(storedKey, next.key());
            return null;
        }
    }

    /** Moves to the first row at or after {@code wanted}, and makes sure that no row was passed over. */
    private @Nullable Stored seek(Cursor<ByteBuffer> cursor, byte[] wanted) {
        Stored found = next(cursor, before(cursor, wanted));
        if (found != null && !Arrays.equals(found.key(), wanted)) requireBefore(wanted, found.key());
        return found;
    }

    /** Moves to the last row before {@code wanted}. There is always one. */
    private Stored before(Cursor<ByteBuffer> cursor, byte[] wanted) {
        boolean any = cursor.get(direct(wanted), GetOp.MDB_SET_RANGE) ? cursor.prev() : cursor.last();
        if (!any) throw new Damaged("a table has lost its first row");
        Stored row = current(cursor);
        requireBefore(row.key(), wanted);
        return row;
    }

    private @Nullable Stored next(Cursor<ByteBuffer> cursor, Stored last) {
        Stored row = cursor.next() ? current(cursor) : null;
        if (row != null) requireBefore(last.key(), row.key());
        if (linked && last.link() != (row == null ? NO_LINK : linkTo(row.key()))) throw new Damaged("rows are missing");
        return row;
    }

    private static Stored current(Cursor<ByteBuffer> cursor) {
        ByteBuffer stored = cursor.key();
        if (stored.capacity() < 1 || stored.capacity() > STORED_KEY_BYTES_MAX)
            throw new Damaged("a key has an impossible length");
        var key = new byte[stored.capacity()];
        stored.get(0, key);
        return checked(key, cursor.val());
    }

    private static Stored checked(byte[] storedKey, ByteBuffer stored) {
        int bytes = stored.capacity() - 2 * Integer.BYTES;
        if (bytes < 0 || bytes > STORED_VALUE_BYTES_MAX) throw new Damaged("a row has an impossible length");
        var value = new byte[bytes];
        int link = stored.get(0, value).getInt(bytes);
        if (stored.getInt(bytes + Integer.BYTES) != checksum(storedKey, value, link))
            throw new Damaged("a row fails its checksum");
        return new Stored(storedKey, value, link);
    }

    private void store(byte[] storedKey, byte[] value) {
        int link = NO_LINK;
        if (linked) {
            Stored held = find(storedKey);
            link = held != null ? held.link() : relinkBefore(storedKey, linkTo(storedKey));
        }
        write(storedKey, value, link);
    }

    private boolean remove(byte[] storedKey) {
        Stored held = linked ? find(storedKey) : null;
        if (held != null) relinkBefore(storedKey, held.link());
        return rows.delete(transaction, direct(storedKey));
    }

    /** Returns the link that the row before had. */
    private int relinkBefore(byte[] storedKey, int link) {
        Stored row;
        try (Cursor<ByteBuffer> cursor = rows.openCursor(transaction)) {
            row = before(cursor, storedKey);
        }
        write(row.key(), row.value(), link);
        return row.link();
    }

    private void write(byte[] storedKey, byte[] value, int link) {
        rows.reserve(transaction, direct(storedKey), value.length + 2 * Integer.BYTES)
                .put(value)
                .putInt(link)
                .putInt(checksum(storedKey, value, link));
    }

    private static int linkTo(byte[] storedKey) {
        return checksum(storedKey, FIRST, NO_LINK) | 1;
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
        if (depth == 0) return new byte[] {1};
        var place = new ByteWriter(1 + Digest.BYTES).u8(2);
        Digest.of(Arrays.copyOf(key, depth * SEGMENT_BYTES)).writeTo(place);
        return place.toBytes();
    }

    private static byte[] join(byte[] first, byte[] second) {
        return new ByteWriter(first.length + second.length)
                .raw(first)
                .raw(second)
                .toBytes();
    }

    private static int checksum(byte[] storedKey, byte[] value, int link) {
        var crc = new CRC32C();
        crc.update(storedKey);
        crc.update(value);
        for (int shift = 24; shift >= 0; shift -= 8) crc.update(link >>> shift);
        return (int) crc.getValue();
    }
}
