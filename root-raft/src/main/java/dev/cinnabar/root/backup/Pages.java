package dev.cinnabar.root.backup;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.root.producer.Account;
import dev.cinnabar.root.state.PositionsNote;
import dev.cinnabar.store.state.ChunkScan;
import dev.cinnabar.store.state.Note;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.View;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Turns a view into a backup file, a page at a time: first the preamble, and then one frame each. Between pages it
 * holds only its place. Confined to one thread, which waits for the disk.
 */
final class Pages implements AutoCloseable {
    private enum Part {
        PREAMBLE,
        START,
        POSITIONS,
        NOTES,
        CHUNKS,
        ROWS,
        NOTHING
    }

    /** Where a page begins. {@code after} is the name of the last note, the last digest or the last key of this part. */
    private record Place(long offset, Digest checksum, Part part, byte @Nullable [] after) {}

    private final View view;
    private final Block.Start start;
    private final int pageBytes;
    private Place latest = new Place(0, BackupFormat.FIRST_CHECKSUM, Part.PREAMBLE, null);
    private Place next = latest;
    private @Nullable ChunkScan chunkScan;

    /** Takes over {@code view}. A page ends with the row that brings it to {@code pageBytes}, before packing. */
    Pages(View view, long takenMillis, int pageBytes) {
        this.view = view;
        start = new Block.Start(
                view.head(), takenMillis, ThreadLocalRandom.current().nextLong());
        this.pageBytes = pageBytes;
    }

    /** The next page or the latest one again; empty at the end of the file. */
    byte[] at(long offset) {
        if (offset != next.offset() && offset != latest.offset()) {
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST,
                    "this backup goes on at offset %d, not %d; ask for its pages in order"
                            .formatted(next.offset(), offset));
        }
        if (offset == next.offset()) latest = next;
        return switch (latest.part()) {
            case PREAMBLE -> advance(BackupFormat.preamble(), latest.checksum(), Part.START, null);
            case START -> advance(start, Part.POSITIONS, null);
            case POSITIONS -> positions();
            case NOTES -> notesAfter(latest.after());
            case CHUNKS -> chunksAfter(latest.after());
            case ROWS -> rowsAfter(latest.after());
            case NOTHING -> new byte[0];
        };
    }

    @Override
    public void close() {
        view.close();
    }

    private byte[] positions() {
        byte[] note = view.note(PositionsNote.NAME);
        if (note == null) return notesAfter(null);
        return advance(new Block.Notes(List.of(new Note(PositionsNote.NAME, note))), Part.NOTES, null);
    }

    private byte[] notesAfter(byte @Nullable [] name) {
        var notes = new ArrayList<Note>();
        long[] bytes = {0};
        // A backup carries only these and the positions. A root works out its other notes from the keys.
        view.scanNotes(Account.NOTES, name, (found, note) -> {
            notes.add(new Note(found, note));
            bytes[0] += found.length + note.length;
            return bytes[0] < pageBytes;
        });
        if (notes.isEmpty()) return chunksAfter(null);
        return advance(new Block.Notes(notes), Part.NOTES, last(notes).name());
    }

    private byte[] chunksAfter(byte @Nullable [] digest) {
        if (chunkScan == null) chunkScan = new ChunkScan(view);
        List<ChunkScan.Stored> page =
                chunkScan.after(digest == null ? null : Digest.wrap(digest), pageBytes, stored -> stored.uses() > 0);
        if (page.isEmpty()) return rowsAfter(null);
        var chunks = new ArrayList<Block.Chunks.Used>(page.size());
        for (Chunk chunk :
                view.listedChunks(page.stream().map(ChunkScan.Stored::ref).toList()))
            chunks.add(new Block.Chunks.Used(page.get(chunks.size()).uses(), chunk));
        return advance(
                new Block.Chunks(chunks), Part.CHUNKS, last(page).ref().digest().bytes());
    }

    private byte[] rowsAfter(byte @Nullable [] key) {
        List<Row> rows = view.page(key == null ? null : Key.of(key), true, pageBytes);
        if (rows.isEmpty()) return advance(new Block.End(), Part.NOTHING, null);
        return advance(new Block.Rows(rows), Part.ROWS, last(rows).key().bytes());
    }

    private byte[] advance(Block block, Part then, byte @Nullable [] after) {
        BackupFormat.Frame frame = BackupFormat.pack(block, latest.checksum());
        return advance(frame.bytes(), frame.checksum(), then, after);
    }

    private byte[] advance(byte[] page, Digest checksum, Part then, byte @Nullable [] after) {
        next = new Place(latest.offset() + page.length, checksum, then, after);
        return page;
    }

    private static <T> T last(List<T> items) {
        return items.get(items.size() - 1);
    }
}
