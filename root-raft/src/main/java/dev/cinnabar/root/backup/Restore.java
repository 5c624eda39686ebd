package dev.cinnabar.root.backup;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.store.state.Copy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Makes a root's data directory from a backup: the state, a marker, and nothing of Raft's. */
public final class Restore {
    /** The empty file that tells a root why it has a state but no Raft log. */
    public static final String MARKER = "restored";

    /** Nothing is read from the store. */
    private static final long MEMORY_BYTES = 1 << 20;

    private Restore() {}

    /**
     * Returns the id of the new database. A failure leaves the directory as empty as it was.
     *
     * @param given the id that the first member's restore returned; null for the first member
     * @param progress is told how many keys have been read
     */
    public static DatabaseId into(Path directory, BackupReader file, @Nullable DatabaseId given, LongConsumer progress)
            throws IOException {
        DatabaseId database = given == null ? file.backup().newDatabase() : requireMadeFor(file.backup(), given);
        boolean existed = Files.exists(directory);
        try (DataDirectory data = DataDirectory.openUnfinished(directory, Role.ROOT)) {
            try {
                fill(data, file, database, progress);
                DurableFiles.replace(data.resolve(MARKER), new byte[0]);
            } catch (IOException | RuntimeException e) {
                data.abandon();
                if (!existed) Files.delete(data.path());
                throw e;
            }
            data.markFinished();
        }
        return database;
    }

    private static DatabaseId requireMadeFor(Backup backup, DatabaseId given) {
        if (backup.isOriginOf(given)) return given;
        String why = given.equals(backup.head().database())
                ? "is the id that was backed up, and a restored database needs a new one"
                : "was not made for this backup, and every member must be restored from the same one";
        throw new CinnabarException(
                ErrorCode.WRONG_DATABASE,
                "--database %s %s; leave it out for the first member, and give the others the id that it prints"
                        .formatted(given, why));
    }

    private static void fill(DataDirectory data, BackupReader file, DatabaseId database, LongConsumer progress)
            throws IOException {
        Head old = file.backup().head();
        try (var store = new Store(data, MEMORY_BYTES)) {
            Copy copy = store.startCopy(
                    new Head(database, old.index(), old.timeMillis(), old.logHash(), old.stateDigest(), old.keys()));
            try {
                var holders = new AtomicLong();
                file.readAll(block -> add(block, copy, holders), progress);
                for (long number = 0; number < holders.get(); number++) copy.release(holder(number));
                store.finishCopy(copy);
            } catch (IOException | RuntimeException e) {
                copy.generation().discard();
                throw e;
            }
        }
    }

    private static void add(Block block, Copy copy, AtomicLong holders) {
        if (block instanceof Block.Rows rows) copy.add(rows.rows());
        else if (block instanceof Block.Notes notes) copy.addNotes(notes.notes());
        else if (block instanceof Block.Chunks chunks)
            copy.addChunks(
                    holder(holders.getAndIncrement()),
                    chunks.chunks().stream().map(Block.Chunks.Used::chunk).toList());
    }

    /** One for each block of chunks, since a holder's chunks are in memory together. */
    private static String holder(long number) {
        return "restore/" + number;
    }
}
