package dev.cinnabar.store.state;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.StateDigest;
import dev.cinnabar.core.log.LogRecord;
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
    /** At most about this much of a copy is in the page cache, or is lost to a power cut. */
    private static final long UNSYNCED_BYTES_MAX = 16 << 20;

    private final Generation generation;
    private final Contents contents;
    private Head head;
    private @Nullable Key lastKey;
    private long unsyncedBytes;

    private Copy(Generation generation, Contents contents, Head head, @Nullable Key lastKey) {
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
                null);
        copy.write(copy.draft(), 0);
        return copy;
    }

    /** Goes on with what an earlier process left in the generation; null if that is nothing. */
    public static @Nullable Copy resume(Generation generation, Contents contents) {
        Ledger ledger = generation.readLedger();
        byte[] last = generation.engine().get(Tables.META, Tables.COPIED_KEY);
        return ledger == null || last == null ? null : new Copy(generation, contents, ledger.head(), Key.of(last));
    }

    /** How far the log has been replayed, with the digest and count of the rows held so far. */
    public Head head() {
        return head;
    }

    /** Where the scan goes on from; null before its first row. */
    public @Nullable Key lastKey() {
        return lastKey;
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
            StoredValue value = row.value();
            if (contents.values() && (value == null || !row.ref().matches(value.bytes())))
                throw damaged(row, "has the wrong value");
            draft.insert(row);
            last = row.key();
            bytes += row.bytes(contents.values());
        }
        if (last != null) draft.copiedThrough(last);
        write(draft, bytes);
        lastKey = last;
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
        Key last = lastKey;
        for (LogRecord record : records) draft.replay(record, key -> last != null && key.compareTo(last) <= 0);
        write(draft, records.stream().mapToLong(record -> record.bytes().length).sum());
    }

    private Draft draft() {
        return new Draft(generation.engine(), Ledger.startingAt(head), contents, key -> true);
    }

    private void write(Draft draft, long bytes) {
        if (unsyncedBytes >= UNSYNCED_BYTES_MAX) {
            generation.engine().syncAndForget();
            unsyncedBytes = 0;
        }
        head = draft.writeTo(generation, Ledger.startingAt(draft.head())).head();
        unsyncedBytes += bytes;
    }

    private static CinnabarException damaged(Row row, String why) {
        return new CinnabarException(ErrorCode.DAMAGED, "the copied key " + row.key() + " " + why);
    }
}
