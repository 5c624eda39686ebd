package dev.cinnabar.store.state;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.StateDigest;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.store.engine.Batch;
import dev.cinnabar.store.engine.Rows;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One atomic write in the making: the rows that it changes and the ledger that results. It reads
 * its base but writes nothing, and is confined to one thread.
 */
public final class Draft {
    private final Rows base;
    private final Contents contents;
    private final Predicate<Key> mayBeInBase;
    private final Batch batch = new Batch();
    /** The directory as this draft leaves it, for each key that it has looked at. */
    private final Map<Key, Optional<Entry>> known = new HashMap<>();

    private final Map<ByteBuffer, Optional<byte[]>> notes = new HashMap<>();
    private final Chunks chunks;
    /** The chunked values that this draft has made live, and that its base therefore lacks. */
    private final Map<Key, ChunkList> lists = new HashMap<>();

    private final List<Change> changes = new ArrayList<>();
    private final List<LogRecord> records = new ArrayList<>();
    private final List<Head> heads = new ArrayList<>();
    private final DatabaseId database;
    private long historyFrom;
    private long index;
    private long timeMillis;
    private Digest logHash;
    private StateDigest stateDigest;
    private long keys;
    private long logFrom;
    private long logFromMillis;
    private long logBytes;
    private long historyBytes;

    /** {@code mayBeInBase} saves looking for new keys. It must pass every key that the base has. */
    public Draft(View base, Contents contents, Predicate<Key> mayBeInBase) {
        this(base.rows(), base.ledger(), contents, mayBeInBase);
    }

    Draft(Rows base, Ledger ledger, Contents contents, Predicate<Key> mayBeInBase) {
        this.mayBeInBase = mayBeInBase;
        this.base = base;
        this.contents = contents;
        database = ledger.head().database();
        index = ledger.head().index();
        timeMillis = ledger.head().timeMillis();
        logHash = ledger.head().logHash();
        stateDigest = ledger.head().stateDigest();
        keys = ledger.head().keys();
        logFrom = ledger.logFrom();
        logFromMillis = ledger.logFromMillis();
        logBytes = ledger.logBytes();
        historyFrom = ledger.historyFrom();
        historyBytes = ledger.historyBytes();
        chunks = new Chunks(base, ledger.chunks());
    }

    /** The head after what has been appended so far. */
    public Head head() {
        return new Head(database, index, timeMillis, logHash, stateDigest, keys);
    }

    /** Looks up many keys at once, which is quicker than letting {@link #entry} find them one by one. */
    public void preload(Collection<Key> wanted) {
        var missing = new ArrayList<Key>();
        for (Key key : wanted) {
            if (known.containsKey(key)) continue;
            if (mayBeInBase.test(key)) missing.add(key);
            else known.put(key, Optional.empty());
        }
        if (missing.isEmpty()) return;
        List<@Nullable Entry> entries = View.entries(base, missing);
        for (int i = 0; i < missing.size(); i++) known.put(missing.get(i), Optional.ofNullable(entries.get(i)));
    }

    /** The key's entry after what has been appended so far, or null if it is absent. */
    public @Nullable Entry entry(Key key) {
        if (!known.containsKey(key)) preload(List.of(key));
        return requireNonNull(known.get(key)).orElse(null);
    }

    public Chunks chunks() {
        return chunks;
    }

    /**
     * Applies the next transaction, which the caller has found to follow {@link #head}. Where values are kept, its
     * {@link #chunks} must be here already.
     */
    public void append(LogRecord record) {
        Transaction transaction = advanceTo(record);
        var retired = new Retired(timeMillis);
        for (Op op : transaction.ops()) {
            Entry before = apply(transaction, op, true);
            if (before == null || !contents.values()) continue;
            retired.add(op.key(), before);
            var row = new HistoryRow(before, index, timeMillis, transaction.producer());
            batch.put(Tables.HISTORY, HistoryRow.rowKey(op.key(), index), row.encode());
        }
        if (!retired.values().isEmpty()) {
            historyBytes += retired.bytes();
            batch.put(Tables.RETIRED, Tables.indexKey(index), retired.encode());
        }
        records.add(record);
        heads.add(head());
        if (contents.log()) {
            batch.put(Tables.LOG, Tables.indexKey(index), record.bytes());
            if (logFrom == index) logFromMillis = timeMillis;
            logBytes += record.bytes().length;
            if (contents.values()) record.chunkLists().forEach(this::logged);
        } else {
            logFrom = index + 1;
        }
    }

    /** Likewise, with one lookup for all their keys. */
    public void appendAll(List<LogRecord> next) {
        var touched = new ArrayList<Key>();
        for (LogRecord record : next) record.transaction().ops().forEach(op -> touched.add(op.key()));
        preload(touched);
        next.forEach(this::append);
    }

    /** Adds a row of a copy that is made in the current state, whose key must be new. A value's chunks must be here. */
    public void addCopied(Row row) {
        insert(row);
        byte[] body = requireNonNull(row.value()).bytes();
        if (row.entry().isChunked()) lists.put(row.key(), ChunkList.decode(body));
        known.put(row.key(), Optional.of(row.entry()));
        changes.add(new Change(row.key(), null, row.entry(), body));
    }

    /** Applies the next transaction to the keys that such a copy has reached. Log and history begin after it. */
    public void replayOnCopied(LogRecord record, Predicate<Key> reached) {
        replay(record, reached);
        logFrom = index + 1;
        historyFrom = index;
    }

    /** Keeps bytes outside the key space, atomically with the rest. They never travel downstream. */
    public void note(byte[] name, byte[] bytes) {
        batch.put(Tables.META, Tables.noteKey(name), bytes);
        notes.put(ByteBuffer.wrap(name), Optional.of(bytes));
    }

    public void removeNote(byte[] name) {
        batch.delete(Tables.META, Tables.noteKey(name));
        notes.put(ByteBuffer.wrap(name), Optional.empty());
    }

    /** The note as this draft leaves it, or null. */
    public byte @Nullable [] note(byte[] name) {
        Optional<byte[]> written = notes.get(ByteBuffer.wrap(name));
        return written == null ? base.get(Tables.META, Tables.noteKey(name)) : written.orElse(null);
    }

    public void note(String name, byte[] bytes) {
        note(name.getBytes(UTF_8), bytes);
    }

    /** Every op appended, in order. */
    public List<Change> changes() {
        return changes;
    }

    /** The records appended, in order. */
    public List<LogRecord> records() {
        return records;
    }

    /** The head after each of them. */
    public List<Head> heads() {
        return heads;
    }

    /** Writes the draft to the generation that it was based on. */
    public Ledger writeTo(Generation generation) {
        return writeTo(
                generation,
                new Ledger(head(), logFrom, logFromMillis, logBytes, historyFrom, historyBytes, ChunkTotals.NONE));
    }

    /** Returns {@code outline} with the totals of the chunks filled in. */
    Ledger writeTo(Generation generation, Ledger outline) {
        Ledger ledger = outline.with(chunks.writeTo(batch));
        generation.engine().write(batch.put(Tables.META, Tables.LEDGER_KEY, ledger.encode()));
        return ledger;
    }

    /** Adds a row of a copy, whose key must be new. */
    void insert(Row row) {
        setEntry(row.key(), null, row.entry());
        if (!contents.values()) return;
        StoredValue value = requireNonNull(row.value());
        batch.put(Tables.VALUES, Tables.valueKey(row.key(), row.entry().version()), value.encode());
        if (row.entry().isChunked()) chunks.addValue(row.key(), ChunkList.decode(value.bytes()));
    }

    void copiedThrough(Key last) {
        batch.put(Tables.META, Tables.COPIED_KEY, last.bytes());
    }

    /** Applies the next transaction to the keys that a copy has reached, and keeps neither log nor history. */
    void replay(LogRecord record, Predicate<Key> reached) {
        Transaction transaction = advanceTo(record);
        for (Op op : transaction.ops()) {
            Entry before = reached.test(op.key()) ? apply(transaction, op, false) : null;
            if (before != null && contents.values())
                batch.delete(Tables.VALUES, Tables.valueKey(op.key(), before.version()));
        }
    }

    private Transaction advanceTo(LogRecord record) {
        Transaction transaction = record.transaction();
        if (transaction.index() != index + 1) {
            throw new IllegalArgumentException("index " + transaction.index() + " does not follow " + index);
        }
        if (transaction.ops().size() > 1)
            preload(transaction.ops().stream().map(Op::key).toList());
        index = transaction.index();
        timeMillis = transaction.timeMillis();
        logHash = transaction.logHash();
        return transaction;
    }

    /** The log keeps a value's chunks, so whoever can get a record from this node can get them too. */
    private void logged(ChunkList list) {
        chunks.change(list.chunks(), 0, 1);
        logBytes += list.length();
    }

    private void supersedeChunked(Key key, long version, boolean intoHistory) {
        ChunkList list = lists.remove(key);
        if (list == null) list = chunks.storedList(key, version);
        chunks.change(list.chunks(), -1, intoHistory ? 1 : 0);
    }

    /** Returns the entry that the op superseded. */
    private @Nullable Entry apply(Transaction transaction, Op op, boolean withHistory) {
        Entry before = entry(op.key());
        if (before != null && before.isChunked() && contents.values())
            supersedeChunked(op.key(), before.version(), withHistory);
        Entry after = null;
        byte[] body = null;
        if (op instanceof Op.Put put) {
            after = put.entryAt(index);
            ChunkList list = put.chunks();
            body = list == null ? put.body() : list.encode();
            if (contents.values()) {
                if (body == null) {
                    throw new CinnabarException(
                            ErrorCode.DAMAGED,
                            "the log leaves out the value of " + op.key() + "; follow a root or a replica");
                }
                var value = new StoredValue(timeMillis, transaction.producer(), body, list != null);
                batch.put(Tables.VALUES, Tables.valueKey(op.key(), index), value.encode());
                if (list != null) {
                    chunks.addValue(op.key(), list);
                    lists.put(op.key(), list);
                }
            }
        }
        setEntry(op.key(), before, after);
        known.put(op.key(), Optional.ofNullable(after));
        changes.add(new Change(op.key(), before, after, body));
        return before;
    }

    private void setEntry(Key key, @Nullable Entry before, @Nullable Entry after) {
        if (before != null) {
            stateDigest = stateDigest.minus(key, before);
            keys--;
        }
        if (after == null) {
            batch.delete(Tables.DIRECTORY, key.bytes());
        } else {
            stateDigest = stateDigest.plus(key, after);
            keys++;
            batch.put(Tables.DIRECTORY, key.bytes(), after.encode());
        }
    }
}
