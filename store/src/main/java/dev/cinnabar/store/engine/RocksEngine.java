package dev.cinnabar.store.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.CinnabarException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.rocksdb.Checkpoint;
import org.rocksdb.ColumnFamilyDescriptor;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.CompactRangeOptions;
import org.rocksdb.FlushOptions;
import org.rocksdb.LiveFileMetaData;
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
final class RocksEngine implements Engine {
    /** Files that add up to less are not worth keeping out of the page cache. */
    private static final long SMALL_BYTES = 32 << 20;

    private static final long READ_AHEAD_BYTES = 64 << 10;

    private final Path directory;
    private final Failures failures;
    private final RocksTuning tuning;
    private final RocksDB db;
    private final List<ColumnFamilyHandle> handles = new ArrayList<>();
    private final Map<Table, ColumnFamilyHandle> families = new HashMap<>();
    private final Map<Table, Integer> familyIds = new HashMap<>();
    private final WriteOptions writeOptions;
    private final CompactRangeOptions compaction;
    private final Reader latest;

    RocksEngine(Path directory, List<Table> tables, long memoryBytes, boolean create, Failures failures) {
        this.failures = failures;
        this.directory = directory;
        RocksLogs.check(directory, failures);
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
    public void settle() {
        try {
            flush();
        } catch (RocksDBException e) {
            throw failure("flush", e);
        }
    }

    @Override
    public void syncAndForget() {
        sync();
        PageCache.forget(directory);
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
        return damaged ? failures.damage(action, e.getMessage()) : failures.trouble(action, e);
    }

    /** The files that may hold the rows just after {@code from}: of each table and level, the first two that reach it. */
    private List<Path> filesFrom(byte[] from) {
        List<LiveFileMetaData> all = new ArrayList<>(db.getLiveFilesMetaData());
        if (all.stream().mapToLong(LiveFileMetaData::size).sum() < SMALL_BYTES) return List.of();
        all.sort(Comparator.comparing(LiveFileMetaData::smallestKey, Arrays::compareUnsigned));
        var taken = new HashMap<String, Integer>();
        var files = new ArrayList<Path>();
        for (LiveFileMetaData file : all) {
            String table = new String(file.columnFamilyName(), UTF_8);
            boolean keyed = families.keySet().stream()
                    .anyMatch(known -> known.name().equals(table) && known.access() != Table.Access.QUEUE);
            if (!keyed || Arrays.compareUnsigned(file.largestKey(), from) < 0) continue;
            // The files of level 0 overlap.
            if (file.level() == 0 || taken.merge(table + file.level(), 1, Integer::sum) <= 2)
                files.add(Path.of(file.path(), file.fileName()));
        }
        return files;
    }

    private final class Reader implements Snapshot {
        private final org.rocksdb.@Nullable Snapshot moment;
        private final ReadOptions options = new ReadOptions();

        Reader(org.rocksdb.@Nullable Snapshot moment) {
            this.moment = moment;
            options.setSnapshot(moment);
        }

        @Override
        public <T> T readOnce(byte[] from, Function<Rows, T> work) {
            var once = new Reader(moment);
            // With a size of its own, RocksDB reads ahead into a buffer and does not ask the kernel to.
            try (ReadOptions unused = once.options.setFillCache(false).setReadaheadSize(READ_AHEAD_BYTES)) {
                List<Path> files = filesFrom(from);
                return files.isEmpty() ? work.apply(once) : PageCache.sparing(files, () -> work.apply(once));
            }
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
            try (var scanning = new ReadOptions(options);
                    Slice bound = until == null ? null : new Slice(until)) {
                // A scan is read once: it must not push the blocks of hot keys out of the cache.
                scanning.setFillCache(false);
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
