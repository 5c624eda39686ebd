package dev.cinnabar.store.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.store.engine.Engine;
import dev.cinnabar.store.engine.Rows;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The state at one index. Any thread may read it; every read may wait for the disk. It is shared by
 * counting: each {@link #tryRetain} is paired with a {@link #close}.
 */
public final class View implements AutoCloseable {
    private final Generation generation;
    private final Engine.Snapshot rows;
    private final Ledger ledger;
    private final long serial;
    private final AtomicInteger users = new AtomicInteger(1);

    /** The generation as it is now, which {@code ledger} must describe. */
    public View(Generation generation, Ledger ledger, long serial) {
        generation.retain();
        this.generation = generation;
        this.rows = generation.engine().snapshot();
        this.ledger = ledger;
        this.serial = serial;
    }

    public Head head() {
        return ledger.head();
    }

    public Ledger ledger() {
        return ledger;
    }

    /** Rises with every write of this process, also across generations, which the index need not. */
    public long serial() {
        return serial;
    }

    public Generation generation() {
        return generation;
    }

    /** An element for each key, null where it is absent. */
    public List<@Nullable Entry> entries(List<Key> keys) {
        return entries(rows, keys);
    }

    static List<@Nullable Entry> entries(Rows rows, List<Key> keys) {
        var rowKeys = new ArrayList<byte[]>(keys.size());
        for (Key key : keys) rowKeys.add(key.bytes());
        var entries = new ArrayList<@Nullable Entry>(keys.size());
        for (byte[] row : rows.getAll(Tables.DIRECTORY, rowKeys)) entries.add(row == null ? null : Entry.decode(row));
        return entries;
    }

    /**
     * Live and superseded values, each checked against its reference; null where no such value is kept. Only for a
     * node that keeps them all, so lacking a live one is damage. Of a chunked value this is the list; {@link #chunks} has
     * the rest.
     */
    public List<@Nullable StoredValue> values(List<ValueRef> refs) {
        return checked(refs, rows.getAll(Tables.VALUES, rowKeys(refs)));
    }

    private static List<byte[]> rowKeys(List<ValueRef> refs) {
        var rowKeys = new ArrayList<byte[]>(refs.size());
        for (ValueRef ref : refs) rowKeys.add(Tables.valueKey(ref.key(), ref.version()));
        return rowKeys;
    }

    private List<@Nullable StoredValue> checked(List<ValueRef> refs, List<byte @Nullable []> found) {
        var values = new ArrayList<@Nullable StoredValue>(refs.size());
        for (int i = 0; i < refs.size(); i++) {
            byte[] row = found.get(i);
            StoredValue value = row == null ? null : StoredValue.decode(row);
            boolean kept = value != null && refs.get(i).matches(value.bytes());
            if (!kept && isLive(refs.get(i))) throw damaged(refs.get(i));
            values.add(kept ? value : null);
        }
        return values;
    }

    /** An element for each of these references to chunks: its bytes, checked, or null if it is not stored. */
    public List<byte @Nullable []> chunks(List<ValueRef> refs) {
        List<Digest> digests =
                refs.stream().map(ref -> Digest.wrap(ref.key().bytes())).toList();
        var found = new ArrayList<byte @Nullable []>(rows.getAll(
                Tables.VALUES, digests.stream().map(Tables::chunkKey).toList()));
        for (int i = 0; i < refs.size(); i++) {
            byte[] bytes = found.get(i);
            if (bytes != null && refs.get(i).matches(bytes)) continue;
            if (ChunkCount.readAll(rows, List.of(digests.get(i))).get(0).length()
                    == refs.get(i).length()) throw damaged(refs.get(i));
            found.set(i, null);
        }
        return found;
    }

    /** Chunks that a value or a record in this view lists, so that lacking one is damage. */
    public List<Chunk> listedChunks(List<ChunkRef> refs) {
        var chunks = new ArrayList<Chunk>(refs.size());
        for (byte[] bytes : chunks(refs.stream().map(ChunkRef::valueRef).toList())) {
            ChunkRef ref = refs.get(chunks.size());
            if (bytes == null) throw damaged(ref.valueRef());
            chunks.add(new Chunk(ref, bytes));
        }
        return chunks;
    }

    /** As {@link Chunks#lacking}. */
    public List<ChunkRef> lackingChunks(List<ChunkRef> refs) {
        return new Chunks(rows, ledger.chunks()).lacking(refs);
    }

    /** As {@link Chunks#notLive}. */
    public List<ChunkRef> chunksNotLive(List<ChunkRef> refs) {
        return new Chunks(rows, ledger.chunks()).notLive(refs);
    }

    /** Values that this view must have, because its directory or its history names them. */
    public List<StoredValue> liveValues(List<ValueRef> refs) {
        var values = new ArrayList<StoredValue>(refs.size());
        for (StoredValue value : values(refs)) {
            if (value == null) throw damaged(refs.get(values.size()));
            values.add(value);
        }
        return values;
    }

    private boolean isLive(ValueRef ref) {
        Entry entry = entries(List.of(ref.key())).get(0);
        return entry != null && ValueRef.of(ref.key(), entry).equals(ref);
    }

    private CinnabarException damaged(ValueRef ref) {
        String what = "the stored value of %s is missing or damaged".formatted(ref);
        generation.condemn(new Damage(what, false));
        return CinnabarException.damaged(what);
    }

    /**
     * The rows that follow {@code after}, until they take about {@code bytesMax}; none at the end. It is for one pass over
     * everything, and spares the caches.
     */
    public List<Row> page(@Nullable Key after, boolean withValues, int bytesMax) {
        byte[] from = after == null ? new byte[0] : Rows.successor(after.bytes());
        return rows.readOnce(from, once -> {
            var page = new ArrayList<Row>();
            long[] bytes = {0};
            once.scan(Tables.DIRECTORY, from, null, (key, entry) -> {
                var row = new Row(Key.of(key), Entry.decode(entry), null);
                page.add(row);
                bytes[0] += row.bytes(withValues);
                return bytes[0] < bytesMax;
            });
            if (!withValues) return page;
            List<ValueRef> refs = page.stream().map(Row::ref).toList();
            // Superseded values lie between the live ones.
            Iterator<@Nullable StoredValue> values = checked(
                            refs, once.getNeighbours(Tables.VALUES, rowKeys(refs), 2L * bytesMax))
                    .iterator();
            page.replaceAll(row -> new Row(row.key(), row.entry(), values.next()));
            return page;
        });
    }

    /** Visits, in order and without values, the keys that start with {@code prefix} and come after {@code after}. */
    public void scan(byte[] prefix, @Nullable Key after, Predicate<Row> visitor) {
        scanRange(after == null ? prefix : Rows.successor(after.bytes()), Rows.endOfPrefix(prefix), visitor);
    }

    /** Likewise, from {@code from} up to but not including {@code until}; null means the last key. */
    public void scanRange(byte[] from, byte @Nullable [] until, Predicate<Row> visitor) {
        rows.scan(
                Tables.DIRECTORY,
                from,
                until,
                (key, entry) -> visitor.test(new Row(Key.of(key), Entry.decode(entry), null)));
    }

    /**
     * The encoded log records that follow {@code after}: as many as fit in {@code bytesMax}, but at
     * least one if there is one. Fails with {@code GONE} if the next is no longer kept.
     */
    public List<byte[]> logAfter(long after, int bytesMax) {
        if (after + 1 < ledger.logFrom()) {
            throw new CinnabarException(
                    ErrorCode.GONE, "the log here starts at index %d, not %d".formatted(ledger.logFrom(), after + 1));
        }
        var records = new ArrayList<byte[]>();
        long[] bytes = {0};
        rows.scan(Tables.LOG, Tables.indexKey(after + 1), null, (index, record) -> {
            bytes[0] += record.length;
            if (records.isEmpty() || bytes[0] <= bytesMax) records.add(record);
            return bytes[0] < bytesMax;
        });
        return records;
    }

    /** What the node wrote under this name, outside the key space. */
    public byte @Nullable [] note(String name) {
        return note(name.getBytes(UTF_8));
    }

    public byte @Nullable [] note(byte[] name) {
        return rows.get(Tables.META, Tables.noteKey(name));
    }

    /** Visits, in order, the whole names and the bytes of notes that start with {@code prefix} and follow {@code after}. */
    public void scanNotes(byte[] prefix, byte @Nullable [] after, Rows.Visitor visitor) {
        rows.scan(
                Tables.META,
                Tables.noteKey(after == null ? prefix : Rows.successor(after)),
                Rows.endOfPrefix(Tables.noteKey(prefix)),
                (key, bytes) -> visitor.visit(Tables.noteName(key), bytes));
    }

    Engine.Snapshot rows() {
        return rows;
    }

    /** False if the last user has already closed it. */
    public boolean tryRetain() {
        return users.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
    }

    @Override
    public void close() {
        if (users.decrementAndGet() > 0) return;
        rows.close();
        generation.close();
    }
}
