package dev.cinnabar.root.raft;

import com.alipay.sofa.jraft.entity.EnumOutter.EntryType;
import com.alipay.sofa.jraft.entity.LogEntry;
import com.alipay.sofa.jraft.option.LogStorageOptions;
import com.alipay.sofa.jraft.option.RaftOptions;
import com.alipay.sofa.jraft.storage.impl.RocksDBLogStorage;
import com.alipay.sofa.jraft.util.StorageOptionsFactory;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.ColumnFamilyOptions;
import org.rocksdb.CompressionType;
import org.rocksdb.DBOptions;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.WALRecoveryMode;

/**
 * JRaft's log on RocksDB, with small buffers and its newest entries at hand. To learn an entry's term
 * JRaft reads and checksums the whole entry, and it asks for the newest with every message.
 */
final class RaftLog extends RocksDBLogStorage {
    private static final int NEWEST_ENTRIES = 16;
    private static final long WRITE_BUFFER_BYTES = 8 << 20;

    private static boolean tuned;

    private final AtomicReferenceArray<@Nullable LogEntry> newest = new AtomicReferenceArray<>(NEWEST_ENTRIES);
    private final AtomicBoolean open = new AtomicBoolean();

    private RaftLog(Path directory, RaftOptions options) {
        super(directory.toString(), options);
    }

    /** The caller has loaded RocksDB's library, or this class's parent would load it in its own way. */
    static synchronized RaftLog in(Path directory, RaftOptions options) {
        if (!tuned) tune();
        tuned = true;
        return new RaftLog(directory, options);
    }

    @Override
    public boolean init(LogStorageOptions options) {
        open.set(super.init(options));
        return open.get();
    }

    @Override
    public @Nullable LogEntry getEntry(long index) {
        LogEntry entry = newest.get(slot(index));
        return entry != null && entry.getId().getIndex() == index ? entry : super.getEntry(index);
    }

    @Override
    public int appendEntries(List<LogEntry> entries) {
        int appended = super.appendEntries(entries);
        for (LogEntry entry : entries.subList(0, appended)) {
            newest.set(
                    slot(entry.getId().getIndex()),
                    entry.getType() == EntryType.ENTRY_TYPE_DATA ? unchecked(entry) : null);
        }
        return appended;
    }

    @Override
    public boolean truncateSuffix(long lastIndexKept) {
        for (int slot = 0; slot < NEWEST_ENTRIES; slot++) newest.set(slot, null);
        return getLastLogIndex() <= lastIndexKept || super.truncateSuffix(lastIndexKept);
    }

    /** The inherited method leaves an entry at {@code nextIndex} that no leader wrote, and a restart would believe it. */
    @Override
    public boolean reset(long nextIndex) {
        return truncateSuffix(nextIndex - 1) && truncatePrefix(nextIndex);
    }

    @Override
    public void shutdown() {
        if (open.getAndSet(false)) super.shutdown();
    }

    private static int slot(long index) {
        return (int) (index % NEWEST_ENTRIES);
    }

    /** The entry without JRaft's checksum, which would be computed again at every use. Its data has one of its own. */
    private static LogEntry unchecked(LogEntry entry) {
        var copy = new LogEntry(entry.getType());
        copy.setId(entry.getId().copy());
        copy.setData(entry.getData());
        return copy;
    }

    /** JRaft takes these options only once for the whole process, and copies them for each log. */
    private static void tune() {
        var database = new DBOptions()
                .setCreateIfMissing(true)
                .setCreateMissingColumnFamilies(true)
                // By default RocksDB silently drops all that follows a damaged record, acknowledged or not.
                .setWalRecoveryMode(WALRecoveryMode.TolerateCorruptedTailRecords)
                .setMaxTotalWalSize(4 * WRITE_BUFFER_BYTES)
                .setAllowConcurrentMemtableWrite(false)
                .setEnableWriteThreadAdaptiveYield(false)
                .setMaxOpenFiles(256)
                .setMaxManifestFileSize(4 << 20)
                .setManifestPreallocationSize(64 << 10)
                .setInfoLogLevel(InfoLogLevel.WARN_LEVEL)
                .setMaxLogFileSize(1 << 20)
                .setKeepLogFileNum(2)
                .setStatsDumpPeriodSec(0)
                .setStatsPersistPeriodSec(0);
        var entries = new ColumnFamilyOptions()
                .setWriteBufferSize(WRITE_BUFFER_BYTES)
                .setMaxWriteBufferNumber(4)
                .setArenaBlockSize(256 << 10)
                .setCompressionType(CompressionType.NO_COMPRESSION);
        var files = new BlockBasedTableConfig().setNoBlockCache(true).setBlockSize(16 << 10);
        StorageOptionsFactory.registerRocksDBOptions(RocksDBLogStorage.class, database);
        StorageOptionsFactory.registerRocksDBColumnFamilyOptions(RocksDBLogStorage.class, entries);
        StorageOptionsFactory.registerRocksDBTableFormatConfig(RocksDBLogStorage.class, files);
    }
}
