package dev.cinnabar.store.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.StateDigest;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.StepMark;
import dev.cinnabar.store.engine.Batch;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A generation being filled from a scan of another node that pins nothing. It always holds the keys up to its last one
 * exactly as they were at its head. So before each page, the log up to that page's index is replayed on those keys.
 *
 * <p>It needs the log only since its last page, however long the whole takes, and it can stop and resume after any
 * write. Confined to one thread.
 */
public final class Copy {
    /** Holds chunks until the next rows have been added, through any replay before that. */
    public static final String FOR_ROWS = "copy/rows";
    /** Holds chunks until the next records have been replayed. */
    public static final String FOR_RECORDS = "copy/records";

    /** An empty note, there while the last record that was replayed is within a step. A copy has no log to tell. */
    private static final byte[] MID_STEP = "copy/mid-step".getBytes(UTF_8);

    /** At most about this much of a copy is in the page cache, or is lost to a power cut. */
    private static final long UNSYNCED_BYTES_MAX = 16 << 20;

    private final Generation generation;
    private final Contents contents;
    private Head head;
    private ChunkTotals chunks;
    private @Nullable Key lastKey;
    private boolean whole;
    private boolean midStep;
    private long unsyncedBytes;

    private Copy(Generation generation, Contents contents, Head head, ChunkTotals chunks, @Nullable Key lastKey) {
        this.chunks = chunks;
        this.generation = generation;
        this.contents = contents;
        this.head = head;
        this.lastKey = lastKey;
    }

    /** {@code start} is the source's head at the first page. The generation must be empty. */
    public static Copy start(Generation generation, Contents contents, Head start) {
        var copy = new Copy(
                generation,
                contents,
                new Head(start.database(), start.index(), start.timeMillis(), start.logHash(), StateDigest.EMPTY, 0),
                ChunkTotals.NONE,
                null);
        copy.write(copy.draft(), 0);
        return copy;
    }

    /** Goes on with what an earlier process left in the generation; null if that is nothing. */
    public static @Nullable Copy resume(Generation generation, Contents contents) {
        Ledger ledger = generation.readLedger();
        byte[] last = generation.engine().get(Tables.META, Tables.COPIED_KEY);
        if (ledger == null || last == null) return null;
        var copy =
                new Copy(generation, contents, ledger.head(), ledger.chunks(), last.length == 0 ? null : Key.of(last));
        copy.whole = last.length == 0;
        copy.midStep = copy.draft().note(MID_STEP) != null;
        return copy;
    }

    /** How far the log has been replayed, with the digest and count of the rows held so far. */
    public Head head() {
        return head;
    }

    /** Where the scan goes on from; null before its first row. */
    public @Nullable Key lastKey() {
        return lastKey;
    }

    /** Notes durably that the scan has ended, for a copy that is not served at once. A replay then reaches every key. */
    public void markWhole() {
        generation.engine().write(new Batch().put(Tables.META, Tables.COPIED_KEY, new byte[0]));
        generation.engine().sync();
        whole = true;
    }

    public boolean isWhole() {
        return whole;
    }

    public Generation generation() {
        return generation;
    }

    /** Adds the next rows, which are as they were at {@link #head}; or none of them if one is wrong. */
    public void add(List<Row> rows) {
        Draft draft = draft();
        Key last = lastKey;
        long bytes = 0;
        for (Row row : rows) {
            if (last != null && row.key().compareTo(last) <= 0) throw damaged(row, "is out of order");
            if (contents.values()) checkedValue(row);
            draft.insert(row);
            last = row.key();
            bytes += row.bytes(contents.values());
        }
        if (last != null) draft.copiedThrough(last);
        draft.chunks().release(FOR_ROWS);
        write(draft, bytes);
        lastKey = last;
    }

    /** The chunks that must be added before these rows can be, each once. */
    public List<ChunkRef> lacking(List<Row> rows) {
        var listed = new ArrayList<ChunkRef>();
        for (Row row : rows) {
            if (!contents.values() || !row.entry().isChunked()) continue;
            listed.addAll(ChunkList.decode(checkedValue(row).bytes()).chunks());
        }
        return draft().chunks().lacking(listed);
    }

    /** Likewise before this record can be replayed. */
    public List<ChunkRef> lacking(LogRecord record) {
        var listed = new ArrayList<ChunkRef>();
        for (Op op : record.transaction().ops()) {
            if (contents.values() && op instanceof Op.Put put && put.chunks() != null && hasReached(op.key()))
                listed.addAll(put.chunks().chunks());
        }
        return listed.isEmpty() ? listed : draft().chunks().lacking(listed);
    }

    /** Adds chunks ahead of what lists them. A holder other than this class's own keeps them until {@link #release}. */
    public void addChunks(String holder, List<Chunk> arrived) {
        Draft draft = draft();
        draft.chunks().hold(holder, arrived.stream().map(Chunk::ref).toList());
        arrived.forEach(draft.chunks()::add);
        write(draft, arrived.stream().mapToLong(chunk -> chunk.bytes().length).sum());
    }

    public void release(String holder) {
        Draft draft = draft();
        draft.chunks().release(holder);
        write(draft, 0);
    }

    /** Adds notes, as {@link Draft#note} does. */
    public void addNotes(List<Note> notes) {
        Draft draft = draft();
        notes.forEach(note -> draft.note(note.name(), note.bytes()));
        write(draft, 0);
    }

    /** Applies transactions that the caller has found to follow {@link #head}. */
    public void replay(List<LogRecord> records) {
        Draft draft = draft();
        for (LogRecord record : records) draft.replay(record, this::hasReached);
        draft.chunks().release(FOR_RECORDS);
        boolean endsMidStep = records.isEmpty() ? midStep : StepMark.goesOn(records.get(records.size() - 1));
        if (endsMidStep) draft.note(MID_STEP, new byte[0]);
        else if (midStep) draft.removeNote(MID_STEP);
        write(draft, records.stream().mapToLong(record -> record.bytes().length).sum());
        midStep = endsMidStep;
    }

    /** Whether the last record that was replayed is within a step, so that this state must not be served. */
    public boolean isMidStep() {
        return midStep;
    }

    private boolean hasReached(Key key) {
        return whole || (lastKey != null && key.compareTo(lastKey) <= 0);
    }

    private static StoredValue checkedValue(Row row) {
        StoredValue value = row.value();
        if (value == null || !row.ref().matches(value.bytes())) throw damaged(row, "has the wrong value");
        return value;
    }

    private Draft draft() {
        return new Draft(generation.engine(), Ledger.startingAt(head).with(chunks), contents, key -> true);
    }

    private void write(Draft draft, long bytes) {
        if (unsyncedBytes >= UNSYNCED_BYTES_MAX) {
            generation.engine().syncAndForget();
            unsyncedBytes = 0;
        }
        Ledger ledger = draft.writeTo(generation, Ledger.startingAt(draft.head()));
        head = ledger.head();
        chunks = ledger.chunks();
        unsyncedBytes += bytes;
    }

    private static CinnabarException damaged(Row row, String why) {
        return new CinnabarException(ErrorCode.DAMAGED, "the copied key " + row.key() + " " + why);
    }
}
