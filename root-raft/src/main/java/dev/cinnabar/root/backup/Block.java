package dev.cinnabar.root.backup;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.store.state.Note;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.StoredValue;
import java.util.List;

/**
 * What a backup says, piece by piece: one {@link Start}, any {@link Notes}, any {@link Chunks}, any {@link Rows},
 * and one {@link End}. {@link BackupFormat} puts the pieces into a file.
 *
 * <pre>
 * 1 u8 | head | taken at var | salt i64
 * 2 u8 | list of (name bytes | bytes)
 * 3 u8 | list of (key | entry | stored value), in key order throughout the file
 * 4 u8
 * 5 u8 | list of (uses var | chunk bytes), each chunk once in the file
 * </pre>
 */
sealed interface Block {
    int START = 1;
    int NOTES = 2;
    int ROWS = 3;
    int END = 4;
    int CHUNKS = 5;
    /** More than a page has. Far more would fit in an unpacked block, and not in memory. */
    int ITEMS_MAX = 1 << 18;

    void writeTo(ByteWriter out);

    /** {@code salt} is random: it tells two backups apart even if only their producers differ. */
    record Start(Head head, long takenMillis, long salt) implements Block {
        @Override
        public void writeTo(ByteWriter out) {
            head.writeTo(out.u8(START));
            out.varLong(takenMillis).i64(salt);
        }
    }

    record Notes(List<Note> notes) implements Block {
        @Override
        public void writeTo(ByteWriter out) {
            out.u8(NOTES).list(notes, (note, to) -> to.bytes(note.name()).bytes(note.bytes()));
        }
    }

    /** What the chunked values of the rows are made of. */
    record Chunks(List<Used> chunks) implements Block {
        /** {@code uses} is how often the rows list it. */
        record Used(long uses, Chunk chunk) {}

        @Override
        public void writeTo(ByteWriter out) {
            out.u8(CHUNKS).list(chunks, (used, to) -> used.chunk().writeTo(to.varLong(used.uses())));
        }
    }

    /** Each row has its value, or its list of chunks. */
    record Rows(List<Row> rows) implements Block {
        @Override
        public void writeTo(ByteWriter out) {
            out.u8(ROWS).list(rows, (row, to) -> {
                row.entry().writeTo(to.key(row.key()));
                requireNonNull(row.value()).writeTo(to);
            });
        }
    }

    record End() implements Block {
        @Override
        public void writeTo(ByteWriter out) {
            out.u8(END);
        }
    }

    static Block read(ByteReader in) {
        int kind = in.u8();
        return switch (kind) {
            case START -> new Start(Head.read(in), in.varLong(), in.i64());
            case NOTES -> new Notes(in.list(ITEMS_MAX, from -> new Note(from.bytes(), from.bytes())));
            case ROWS ->
                new Rows(in.list(ITEMS_MAX, from -> new Row(from.key(), Entry.read(from), StoredValue.read(from))));
            case CHUNKS -> new Chunks(in.list(ITEMS_MAX, from -> new Chunks.Used(from.varLong(), Chunk.read(from))));
            case END -> new End();
            default -> throw in.unknown("block kind", kind);
        };
    }
}
