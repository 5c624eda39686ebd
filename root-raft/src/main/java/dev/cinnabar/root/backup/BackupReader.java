package dev.cinnabar.root.backup;

import static dev.cinnabar.root.backup.BackupFormat.damaged;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.StateDigest;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.root.producer.Account;
import dev.cinnabar.root.state.PositionsNote;
import dev.cinnabar.store.state.Note;
import dev.cinnabar.store.state.Row;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a backup once, holding one block at a time, and checks all of it: each frame against its checksum, each value
 * against its entry, the chunks against the lists, and the sum of the entries against the root's own state digest. What fails is {@code DAMAGED},
 * with a message that calls the file "it".
 */
public final class BackupReader {
    private final InputStream in;
    private final Backup backup;
    private long offset;
    private Digest checksum = BackupFormat.FIRST_CHECKSUM;
    private StateDigest stateDigest = StateDigest.EMPTY;
    /**
     * A sum over the chunks as they say they are used, less the same over the lists. It ends at zero if they are the same
     * chunks, which is thus known without remembering any.
     */
    private long unlistedUses;

    private long keys;
    private @Nullable Key lastKey;

    /** Reads the first block. The caller closes {@code in}. */
    public BackupReader(InputStream in) throws IOException {
        this.in = in;
        offset = BackupFormat.readPreamble(in);
        if (!(next() instanceof Block.Start start)) throw damaged("its first block is missing");
        backup = new Backup(start.head(), start.takenMillis(), checksum);
    }

    public Backup backup() {
        return backup;
    }

    public long bytesRead() {
        return offset;
    }

    /** Reads the rest only to check it. {@code progress} is told how many keys have been read. */
    public void check(LongConsumer progress) throws IOException {
        readAll(block -> {}, progress);
    }

    /** Hands over each block of notes, chunks and rows. They make a whole backup only if this returns. */
    void readAll(Consumer<Block> blocks, LongConsumer progress) throws IOException {
        for (Block block = next(); !(block instanceof Block.End); block = next()) {
            if (block instanceof Block.Rows rows) rows.rows().forEach(this::count);
            else if (block instanceof Block.Notes notes) notes.notes().forEach(BackupReader::requireCarried);
            else if (block instanceof Block.Chunks chunks)
                chunks.chunks().forEach(used -> countUses(used.chunk().ref(), used.uses()));
            else throw damaged("it starts twice");
            blocks.accept(block);
            progress.accept(keys);
        }
        if (in.read() >= 0) throw damaged("more follows its end, at byte " + offset);
        Head head = backup.head();
        if (keys != head.keys() || !stateDigest.equals(head.stateDigest()))
            throw damaged("its keys do not add up to the state digest of index " + head.index());
        if (unlistedUses != 0) throw damaged("its chunks are not those that its values list");
    }

    private Block next() throws IOException {
        BackupFormat.Frame frame = BackupFormat.readFrame(in, offset, checksum);
        offset += frame.bytes().length;
        checksum = frame.checksum();
        return frame.unpack();
    }

    private void count(Row row) {
        if (lastKey != null && row.key().compareTo(lastKey) <= 0)
            throw damaged("the key " + row.key() + " is out of order");
        if (!row.ref().matches(requireNonNull(row.value()).bytes()))
            throw damaged("the key " + row.key() + " has the wrong value");
        if (row.entry().isChunked()) {
            for (ChunkRef ref :
                    ChunkList.decode(requireNonNull(row.value()).bytes()).chunks()) countUses(ref, -1);
        }
        lastKey = row.key();
        stateDigest = stateDigest.plus(row.key(), row.entry());
        keys++;
    }

    private void countUses(ChunkRef ref, long uses) {
        unlistedUses += uses * ref.digest().fingerprint();
    }

    private static void requireCarried(Note note) {
        if (Arrays.equals(note.name(), PositionsNote.NAME)) return;
        byte[] start = Arrays.copyOf(note.name(), Account.NOTES.length);
        if (!Arrays.equals(start, Account.NOTES)) throw damaged("it has a note that is not a producer's or a bridge's");
    }
}
