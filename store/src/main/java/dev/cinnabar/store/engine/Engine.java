package dev.cinnabar.store.engine;

import java.nio.file.Path;
import java.util.function.Function;

/**
 * Tables of rows in unsigned key order, with atomic writes and snapshots. An engine checksums what
 * it stores: it returns the bytes that it was given, or fails with {@code DAMAGED}.
 *
 * <p>Any thread may read; one at a time may write. A write survives the death of the process at
 * once, and a power cut after {@link #sync}. Whatever survives is a prefix of the writes.
 */
public interface Engine extends Rows, AutoCloseable {
    /** The rows as they were at one moment. Close it before its engine. */
    interface Snapshot extends Rows, AutoCloseable {
        /**
         * Lends these rows to work that reads about a megabyte from {@code from} on, once. As far as the engine can
         * see to it, what that work reads pushes nothing out of any cache.
         */
        <T> T readOnce(byte[] from, Function<Rows, T> work);

        @Override
        void close();
    }

    Snapshot snapshot();

    void write(Batch batch);

    void sync();

    /**
     * Syncs so that not even damage can lead back to before now. An engine that replays a log stops at a damaged record, as
     * it must at a torn one, and so may lose writes that were merely synced.
     */
    default void settle() {
        sync();
    }

    /** Syncs, and drops the engine's files from the page cache. For one that is being filled, and that nobody reads. */
    void syncAndForget();

    /** Writes a durable copy, as a flat set of files, into a directory that does not exist yet. */
    void checkpoint(Path directory);

    /** Gives the space of deleted rows back to the file system. Slow; reads and writes go on meanwhile. */
    void compact();

    /** The bytes that a table's files take. Its newest writes may not be among them yet. */
    long diskBytes(Table table);

    /** Makes a running {@link #compact} return soon, ahead of {@link #close}. */
    void stopCompacting();

    @Override
    void close();
}
