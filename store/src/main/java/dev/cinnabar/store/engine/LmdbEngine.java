package dev.cinnabar.store.engine;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.CinnabarException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.lmdbjava.CopyFlags;
import org.lmdbjava.Dbi;
import org.lmdbjava.DbiFlags;
import org.lmdbjava.Env;
import org.lmdbjava.EnvFlags;
import org.lmdbjava.LmdbException;
import org.lmdbjava.LmdbNativeException;
import org.lmdbjava.Stat;
import org.lmdbjava.Txn;
import org.slf4j.LoggerFactory;

/** An engine on LMDB, with a named database for each table. {@link LmdbTable} has the layout of its rows. */
final class LmdbEngine implements Engine {
    static final String DATA_FILE = "data.mdb";

    /** It doubles whenever it is full. */
    private static final long FIRST_MAP_BYTES = 16 << 20;
    /** For the views that cursors hold open, and as many again. A slot takes 64 bytes. */
    private static final int READERS_MAX = 2048 * LmdbSnapshot.TRANSACTIONS_MAX;

    private static final ThreadLocal<ByteBuffer> KEY_BUFFER =
            ThreadLocal.withInitial(() -> ByteBuffer.allocateDirect(LmdbTable.STORED_KEY_BYTES_MAX));

    private final Path directory;
    private final Failures failures;
    private final Env<ByteBuffer> env;
    private final Map<Table, Dbi<ByteBuffer>> tables = new HashMap<>();
    /**
     * Growing moves the map. LMDB asks that no transaction be open then, but one that only reads holds page numbers and
     * no address. So snapshots stay open, and only each use of one is kept apart from growth.
     */
    private final ReadWriteLock mapped = new ReentrantReadWriteLock();

    LmdbEngine(Path directory, List<Table> names, boolean create, Failures failures) {
        this.directory = directory;
        this.failures = failures;
        if (create) directory.toFile().mkdir();
        long fileBytes = directory.resolve(DATA_FILE).toFile().length();
        // Each write syncs its pages, without which a power cut could damage the file. Only its commit may be lost.
        env = attempt(
                "open",
                () -> Env.create()
                        .setMapSize(Math.max(FIRST_MAP_BYTES, 2 * Long.highestOneBit(fileBytes)))
                        .setMaxDbs(names.size())
                        .setMaxReaders(READERS_MAX)
                        .open(
                                directory.toFile(),
                                0644,
                                EnvFlags.MDB_NOTLS,
                                EnvFlags.MDB_NOMETASYNC,
                                EnvFlags.MDB_NORDAHEAD));
        try {
            for (Table table : names)
                tables.put(table, attempt("open", () -> env.openDbi(table.name(), DbiFlags.MDB_CREATE)));
            if (create)
                run(
                        "create",
                        () -> commit(transaction -> names.forEach(
                                table -> within(transaction, table).begin())));
        } catch (RuntimeException e) {
            env.close();
            throw e;
        }
    }

    @Override
    public byte @Nullable [] get(Table table, byte[] key) {
        return getAll(table, List.of(key)).get(0);
    }

    @Override
    public List<byte @Nullable []> getAll(Table table, List<byte[]> keys) {
        try (Snapshot latest = snapshot()) {
            return latest.getAll(table, keys);
        }
    }

    @Override
    public void scan(Table table, byte[] from, byte @Nullable [] until, Visitor visitor) {
        try (Snapshot latest = snapshot()) {
            latest.scan(table, from, until, visitor);
        }
    }

    @Override
    public Snapshot snapshot() {
        return new LmdbSnapshot(this);
    }

    @Override
    public void write(Batch batch) {
        while (!attempt("write to", () -> fits(batch))) grow();
    }

    @Override
    public void sync() {
        run("sync", () -> env.sync(true));
    }

    @Override
    public void syncAndForget() {
        sync();
        PageCache.forget(directory);
    }

    @Override
    public void checkpoint(Path target) {
        target.toFile().mkdir();
        run("take a checkpoint of", () -> env.copy(target.toFile(), CopyFlags.MDB_CP_COMPACT));
        try (FileChannel file = FileChannel.open(target.resolve(DATA_FILE), StandardOpenOption.READ)) {
            file.force(true);
        } catch (IOException e) {
            throw failures.trouble("take a checkpoint of", e);
        }
    }

    /** LMDB uses freed pages again, but its file never shrinks. */
    @Override
    public void compact() {}

    @Override
    public void stopCompacting() {}

    @Override
    public long diskBytes(Table table) {
        return attempt("measure", () -> {
            try (Txn<ByteBuffer> transaction = env.txnRead()) {
                Stat pages = requireNonNull(tables.get(table)).stat(transaction);
                return pages.pageSize * (pages.branchPages + pages.leafPages + pages.overflowPages);
            }
        });
    }

    @Override
    public void close() {
        try {
            sync();
        } catch (CinnabarException e) {
            LoggerFactory.getLogger(LmdbEngine.class).warn("{}", e.getMessage());
        }
        env.close();
    }

    Txn<ByteBuffer> beginRead() {
        return attempt("read", env::txnRead);
    }

    void read(Table table, Txn<ByteBuffer> transaction, Consumer<LmdbTable> work) {
        run("read", () -> work.accept(within(transaction, table)));
    }

    /** False, with nothing written, if the map is too small. */
    private boolean fits(Batch batch) {
        try {
            commit(transaction -> batch.changes().forEach(change -> {
                byte[] value = change.value();
                if (value == null) within(transaction, change.table()).delete(change.key());
                else within(transaction, change.table()).put(change.key(), value);
            }));
            return true;
        } catch (Env.MapFullException e) {
            return false;
        }
    }

    private void commit(Consumer<Txn<ByteBuffer>> work) {
        try (Txn<ByteBuffer> transaction = env.txnWrite()) {
            work.accept(transaction);
            transaction.commit();
        }
    }

    private void grow() {
        mapped.writeLock().lock();
        try {
            run("grow", () -> env.setMapSize(2 * env.info().mapSize));
        } finally {
            mapped.writeLock().unlock();
        }
    }

    private LmdbTable within(Txn<ByteBuffer> transaction, Table table) {
        return new LmdbTable(table, requireNonNull(tables.get(table), table.name()), transaction, KEY_BUFFER.get());
    }

    private void run(String action, Runnable work) {
        attempt(action, () -> {
            work.run();
            return work;
        });
    }

    private <T> T attempt(String action, Supplier<T> work) {
        mapped.readLock().lock();
        try {
            return work.get();
        } catch (LmdbTable.Damaged
                | LmdbNativeException.PageCorruptedException
                | LmdbNativeException.PageNotFoundException
                | Env.FileInvalidException
                | Env.VersionMismatchException
                | Txn.BadException e) {
            throw failures.damage(action, e.getMessage());
        } catch (LmdbException e) {
            throw failures.trouble(action, e);
        } finally {
            mapped.readLock().unlock();
        }
    }
}
