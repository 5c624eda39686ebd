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
 * A generation being filled from another node: first the rows of a scan that pinned nothing, then
 * the log from where the scan began to where it ended. Replaying repairs whatever the scan saw too
 * early, and passes over what it saw too late. Confined to one thread.
 */
public final class Copy {
    private final Generation generation;
    private final Contents contents;
    private Head head;
    private @Nullable Key lastKey;

    /** {@code start} is the source's head when the scan began. The generation must be empty. */
    public Copy(Generation generation, Contents contents, Head start) {
        this.generation = generation;
        this.contents = contents;
        head = new Head(start.database(), start.index(), start.timeMillis(), start.logHash(), StateDigest.EMPTY, 0);
        write(draft());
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

    /** Adds the next rows of the scan, or none of them if one is wrong. */
    public void add(List<Row> rows) {
        Draft draft = draft();
        Key last = lastKey;
        for (Row row : rows) {
            if (last != null && row.key().compareTo(last) <= 0) throw damaged(row, "is out of order");
            StoredValue value = row.value();
            if (contents.values() && (value == null || !row.ref().matches(value.bytes())))
                throw damaged(row, "has the wrong value");
            draft.insert(row);
            last = row.key();
        }
        write(draft);
        lastKey = last;
    }

    /** Adds notes, as {@link Draft#note} does. */
    public void addNotes(List<Note> notes) {
        Draft draft = draft();
        notes.forEach(note -> draft.note(note.name(), note.bytes()));
        write(draft);
    }

    /** Applies transactions that the caller has found to follow {@link #head}. */
    public void replay(List<LogRecord> records) {
        Draft draft = draft();
        records.forEach(draft::replay);
        write(draft);
    }

    private Draft draft() {
        return new Draft(generation.engine(), Ledger.startingAt(head), contents, key -> true);
    }

    private void write(Draft draft) {
        head = draft.writeTo(generation, Ledger.startingAt(draft.head())).head();
    }

    private static CinnabarException damaged(Row row, String why) {
        return new CinnabarException(ErrorCode.DAMAGED, "the copied key " + row.key() + " " + why);
    }
}
