package dev.cinnabar.store.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.rocksdb.Checkpoint;
import org.rocksdb.ColumnFamilyDescriptor;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.CompactRangeOptions;
import org.rocksdb.FlushOptions;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Slice;
import org.rocksdb.Status;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;
import org.slf4j.LoggerFactory;

/** An engine on RocksDB, with a column family for each table. */
public final class RocksEngine implements Engine {
    private final Path directory;
    private final RocksTuning tuning;
    private final RocksDB db;
    private final List<ColumnFamilyHandle> handles = new ArrayList<>();
    private final Map<Table, ColumnFamilyHandle> families = new HashMap<>();
    private final Map<Table, Integer> familyIds = new HashMap<>();
    private final WriteOptions writeOptions;
    private final CompactRangeOptions compaction;
    private final Reader latest;

    /** Opens the engine in {@code directory}, or makes an empty one there if {@code create} is set. */
    public static Engine open(Path directory, List<Table> tables, long memoryBytes, boolean create) {
        RocksLibrary.load();
        return new RocksEngine(directory, tables, memoryBytes, create);
    }

    private RocksEngine(Path directory, List<Table> tables, long memoryBytes, boolean create) {
        this.directory = directory;
        tuning = new RocksTuning(memoryBytes);
        var descriptors = new ArrayList<ColumnFamilyDescriptor>();
        descriptors.add(new ColumnFamilyDescriptor(RocksDB.DEFAULT_COLUMN_FAMILY, tuning.table(Table.Access.QUEUE)));
        for (Table table : tables) {
            descriptors.add(new ColumnFamilyDescriptor(table.name().getBytes(UTF_8), tuning.table(table.access())));
        }
        try {
            db = RocksDB.open(tuning.database(create), directory.toString(), descriptors, handles);
        } catch (RocksDBException e) {
            tuning.close();
            throw failure("open", e);
        }
        for (int i = 0; i < tables.size(); i++) families.put(tables.get(i), handles.get(i + 1));
        families.forEach((table, family) -> familyIds.put(table, family.getID()));
        writeOptions = new WriteOptions();
        compaction = new CompactRangeOptions()
                .setBottommostLevelCompaction(CompactRangeOptions.BottommostLevelCompaction.kForceOptimized);
        compaction.setCanceled(false);
        latest = new Reader(null);
    }

    @Override
    public byte @Nullable [] get(Table table, byte[] key) {
        return latest.get(table, key);
    }

    @Override
    public List<byte @Nullable []> getAll(Table table, List<byte[]> keys) {
        return latest.getAll(table, keys);
    }

    @Override
    public void scan(Table table, byte[] from, byte @Nullable [] until, Visitor visitor) {
        latest.scan(table, from, until, visitor);
    }

    @Override
    public Snapshot snapshot() {
        return new Reader(db.getSnapshot());
    }

    @Override
    public void write(Batch batch) {
        try (var rocks = new WriteBatch(RocksBatch.encode(batch, table -> requireNonNull(familyIds.get(table))))) {
            db.write(writeOptions, rocks);
        } catch (RocksDBException e) {
            throw failure("write to", e);
        }
    }

    @Override
    public void sync() {
        try {
            db.syncWal();
        } catch (RocksDBException e) {
            throw failure("sync", e);
        }
    }

    @Override
    public void checkpoint(Path target) {
        try (var checkpoint = Checkpoint.create(db)) {
            checkpoint.createCheckpoint(target.toString());
        } catch (RocksDBException e) {
            throw failure("take a checkpoint of", e);
        }
    }

    @Override
    public void compact() {
        try {
            flush();
            for (ColumnFamilyHandle family : families.values()) db.compactRange(family, null, null, compaction);
        } catch (RocksDBException e) {
            if (!compaction.canceled()) throw failure("compact", e);
        }
    }

    @Override
    public void stopCompacting() {
        compaction.setCanceled(true);
    }

    @Override
    public long diskBytes(Table table) {
        try {
            return db.getLongProperty(family(table), "rocksdb.live-sst-files-size");
        } catch (RocksDBException e) {
            throw failure("measure", e);
        }
    }

    /** Flushes first, so that the next start has no write-ahead log to replay. */
    @Override
    public void close() {
        try {
            flush();
        } catch (RocksDBException e) {
            LoggerFactory.getLogger(RocksEngine.class).warn(failure("flush", e).getMessage());
        }
        latest.close();
        handles.forEach(ColumnFamilyHandle::close);
        db.close();
        compaction.close();
        writeOptions.close();
        tuning.close();
    }

    private void flush() throws RocksDBException {
        try (var options = new FlushOptions()) {
            db.flush(options.setWaitForFlush(true).setAllowWriteStall(true), handles);
        }
    }

    private ColumnFamilyHandle family(Table table) {
        return requireNonNull(families.get(table), table.name());
    }

    private CinnabarException failure(String action, RocksDBException e) {
        Status status = e.getStatus();
        boolean damaged = status != null && status.getCode() == Status.Code.Corruption;
        return new CinnabarException(
                damaged ? ErrorCode.DAMAGED : ErrorCode.UNAVAILABLE,
                "cannot %s %s (%s); %s"
                        .formatted(
                                action,
                                directory,
                                e.getMessage(),
                                damaged
                                        ? "it is damaged: give the node an empty data directory to copy into"
                                        : "check the disk and its free space"),
                e);
    }

    private final class Reader implements Snapshot {
        private final org.rocksdb.@Nullable Snapshot moment;
        private final ReadOptions options = new ReadOptions();

        Reader(org.rocksdb.@Nullable Snapshot moment) {
            this.moment = moment;
            options.setSnapshot(moment);
        }

        @Override
        public byte @Nullable [] get(Table table, byte[] key) {
            try {
                return db.get(family(table), options, key);
            } catch (RocksDBException e) {
                throw failure("read", e);
            }
        }

        @Override
        public List<byte @Nullable []> getAll(Table table, List<byte[]> keys) {
            if (keys.isEmpty()) return List.of();
            if (keys.size() == 1) return Collections.singletonList(get(table, keys.get(0)));
            List<byte @Nullable []> rows;
            try {
                rows = db.multiGetAsList(options, Collections.nCopies(keys.size(), family(table)), keys);
            } catch (RocksDBException e) {
                throw failure("read", e);
            }
            // RocksDB's Java multi-get returns null for a row that it failed to read, just as for an absent
            // one. A single get tells the two apart, and an error must never become a miss.
            for (int i = 0; i < keys.size(); i++) {
                if (rows.get(i) == null) rows.set(i, get(table, keys.get(i)));
            }
            return rows;
        }

        @Override
        public void scan(Table table, byte[] from, byte @Nullable [] until, Visitor visitor) {
            try (var scanning = new ReadOptions();
                    Slice bound = until == null ? null : new Slice(until)) {
                // A scan is read once: it must not push the blocks of hot keys out of the cache.
                scanning.setSnapshot(moment).setFillCache(false);
                if (bound != null) scanning.setIterateUpperBound(bound);
                try (RocksIterator rows = db.newIterator(family(table), scanning)) {
                    rows.seek(from);
                    while (rows.isValid() && visitor.visit(rows.key(), rows.value())) rows.next();
                    rows.status();
                }
            } catch (RocksDBException e) {
                throw failure("read", e);
            }
        }

        @Override
        public void close() {
            options.close();
            if (moment != null) db.releaseSnapshot(moment);
        }
    }
}
