package dev.cinnabar.replication.ring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.Damage;
import dev.cinnabar.store.state.Draft;
import dev.cinnabar.store.state.View;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The part of the log that has arrived and is not yet applied. It lies in the store's notes, so a record leaves it in
 * the very write that applies it, and a fresh copy replaces it along with the state. The chunks that its
 * records list are held meanwhile, so applying one needs no upstream.
 */
final class AheadLog {
    //   note "ahead"             format u8 | first index var | last index var | its time var | its log hash | bytes var
    // | crc
    //   note "ahead/" index i64  a LogRecord, as it arrived
    //
    // An empty ahead-log has no notes.
    private static final byte[] EXTENT = "ahead".getBytes(UTF_8);
    private static final byte[] RECORDS = "ahead/".getBytes(UTF_8);
    private static final int FORMAT = 1;
    private static final int CLEARED_BYTES_MAX = 1 << 20;

    private record Extent(long first, long last, long lastMillis, Digest lastHash, long bytes) {
        byte[] encode() {
            var out = new ByteWriter().u8(FORMAT).varLong(first).varLong(last).varLong(lastMillis);
            lastHash.writeTo(out);
            return out.varLong(bytes).toCheckedBytes();
        }

        static Extent decode(byte[] note) {
            var in = ByteReader.checked(note, "the extent of the waiting log");
            in.requireFormat(FORMAT);
            return new Extent(in.varLong(), in.varLong(), in.varLong(), Digest.read(in), in.varLong());
        }
    }

    private final Store store;

    /** Null while it is empty. Metrics read it too. */
    private volatile @Nullable Extent extent;

    AheadLog(Store store) {
        this.store = store;
        Head head = store.head();
        if (head != null) {
            inspect(view -> {
                byte[] note = view.note(EXTENT);
                extent = note == null ? null : Extent.decode(note);
            });
            // A release that knows nothing of it has moved the state on.
            if (extent != null && extent.first() != head.index() + 1) clear();
        }
        store.addListener((advanced, records) -> {
            if (records.isEmpty()) extent = null;
        });
    }

    /** {@code applied}, moved on to the last record that is here. */
    Head end(Head applied) {
        Extent held = extent;
        if (held == null || store.damage() != null) return applied;
        return applied.movedTo(held.last(), held.lastMillis(), held.lastHash());
    }

    long bytes() {
        Extent held = extent;
        return held == null ? 0 : held.bytes();
    }

    long transactions() {
        Extent held = extent;
        return held == null ? 0 : held.last() - held.first() + 1;
    }

    /** The records must continue {@link #end}. */
    void append(List<LogRecord> records, Consumer<Draft> prepare) {
        Transaction last = records.get(records.size() - 1).transaction();
        long first = records.get(0).index() - transactions();
        var grown = new Extent(first, last.index(), last.timeMillis(), last.logHash(), bytes() + bytes(records));
        write(grown, draft -> {
            prepare.accept(draft);
            for (LogRecord record : records) {
                draft.note(name(record.index()), record.bytes());
                for (ChunkList list : record.chunkLists()) draft.chunks().hold(holder(record), list.chunks());
            }
        });
    }

    /** Null unless that record is here. */
    @Nullable
    Moment momentAt(long index) {
        try (View view = store.view()) {
            byte[] record = view.note(name(index));
            return record == null ? null : new Moment(index, LogRecord.timeMillis(record));
        }
    }

    /** Visits the records in order, until {@code visitor} returns false. */
    void read(Predicate<LogRecord> visitor) {
        Extent held = extent;
        if (held == null) return;
        // From the first that is here, so as not to walk over what the engine keeps of those that have gone.
        inspect(view -> view.scanNotes(
                RECORDS, name(held.first() - 1), (name, bytes) -> visitor.test(LogRecord.decode(bytes))));
    }

    /** Removes its first records, in one write with what {@code use} makes of them. */
    void remove(List<LogRecord> records, Consumer<Draft> use) {
        Extent held = requireNonNull(extent);
        long first = held.first() + records.size();
        Extent rest = first > held.last()
                ? null
                : new Extent(first, held.last(), held.lastMillis(), held.lastHash(), held.bytes() - bytes(records));
        write(rest, draft -> {
            use.accept(draft);
            for (LogRecord record : records) {
                draft.removeNote(name(record.index()));
                if (!record.chunkLists().isEmpty()) draft.chunks().release(holder(record));
            }
        });
    }

    void clear() {
        while (extent != null && store.damage() == null) {
            var some = new ArrayList<LogRecord>();
            long[] bytes = {0};
            read(record -> {
                some.add(record);
                bytes[0] += record.bytes().length;
                return bytes[0] < CLEARED_BYTES_MAX;
            });
            if (some.isEmpty()) return;
            remove(some, draft -> {});
        }
    }

    private void write(@Nullable Extent next, Consumer<Draft> work) {
        store.commit(draft -> {
            work.accept(draft);
            if (next == null) draft.removeNote(EXTENT);
            else draft.note(EXTENT, next.encode());
        });
        extent = next;
    }

    /** Damage here is damage to the state: it is served on, and replaced by a copy. */
    private void inspect(Consumer<View> reader) {
        try (View view = store.view()) {
            try {
                reader.accept(view);
            } catch (CinnabarException e) {
                if (e.code() != ErrorCode.DAMAGED) throw e;
                view.generation().condemn(new Damage("the waiting log cannot be read: " + e.getMessage(), false));
            }
        }
    }

    private static long bytes(List<LogRecord> records) {
        long bytes = 0;
        for (LogRecord record : records) {
            bytes += record.bytes().length;
            for (ChunkList list : record.chunkLists()) bytes += list.length();
        }
        return bytes;
    }

    private static String holder(LogRecord record) {
        return "ahead/" + record.index();
    }

    private static byte[] name(long index) {
        return new ByteWriter(RECORDS.length + Long.BYTES)
                .raw(RECORDS)
                .i64(index)
                .toBytes();
    }
}
