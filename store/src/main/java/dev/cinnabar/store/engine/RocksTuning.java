package dev.cinnabar.store.engine;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.TimeUnit;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.Cache;
import org.rocksdb.ColumnFamilyOptions;
import org.rocksdb.CompressionType;
import org.rocksdb.DBOptions;
import org.rocksdb.DataBlockIndexType;
import org.rocksdb.IndexType;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;
import org.rocksdb.RocksObject;

/** RocksDB's options, and the native objects behind them. All its memory is a multiple of one size. */
final class RocksTuning implements AutoCloseable {
    private final List<RocksObject> owned = new ArrayList<>();
    private final long memoryBytes;
    private final Cache blocks;

    /** Half of {@code memoryBytes} caches blocks, and half buffers writes. */
    RocksTuning(long memoryBytes) {
        this.memoryBytes = memoryBytes;
        blocks = own(new LRUCache(memoryBytes / 2, 3, false, 0.8));
    }

    DBOptions database(boolean create) {
        return own(new DBOptions())
                .setCreateIfMissing(create)
                .setCreateMissingColumnFamilies(true)
                .setDbWriteBufferSize(memoryBytes / 2)
                // Bounds both the disk that the write-ahead log takes and the replay after a crash.
                .setMaxTotalWalSize(memoryBytes)
                .setAllowFAllocate(false)
                .setMaxOpenFiles(4096)
                .setBytesPerSync(1 << 20)
                .setAllowConcurrentMemtableWrite(false)
                .setEnableWriteThreadAdaptiveYield(false)
                .setMaxManifestFileSize(4 << 20)
                .setInfoLogLevel(InfoLogLevel.WARN_LEVEL)
                .setMaxLogFileSize(1 << 20)
                .setKeepLogFileNum(2)
                .setStatsDumpPeriodSec(0)
                .setStatsPersistPeriodSec(0);
    }

    ColumnFamilyOptions table(Table.Access access) {
        // Indexes and filters are cut into pieces that live in the block cache, so that memory does not
        // grow with the number of keys.
        var format = new BlockBasedTableConfig()
                .setBlockCache(blocks)
                .setBlockSize(access == Table.Access.QUEUE ? 32 << 10 : 4 << 10)
                .setIndexType(IndexType.kTwoLevelIndexSearch)
                .setIndexBlockRestartInterval(8)
                .setCacheIndexAndFilterBlocks(true)
                .setCacheIndexAndFilterBlocksWithHighPriority(true)
                .setPinTopLevelIndexAndFilter(true)
                .setPinL0FilterAndIndexBlocksInCache(true);
        if (access != Table.Access.QUEUE)
            format.setFilterPolicy(own(new BloomFilter(10))).setPartitionFilters(true);
        if (access == Table.Access.LOOKUP) format.setDataBlockIndexType(DataBlockIndexType.kDataBlockBinaryAndHash);
        return own(withoutEagerRewrites())
                .setTableFormatConfig(format)
                .setCompressionType(CompressionType.LZ4_COMPRESSION)
                .setWriteBufferSize(memoryBytes / 4)
                .setMaxWriteBufferNumber(3)
                // A compaction needs room for its output until it ends, and a full disk is when a cache needs one.
                .setMaxCompactionBytes(4 * memoryBytes)
                .setArenaBlockSize(256 << 10)
                .setMemtablePrefixBloomSizeRatio(access == Table.Access.QUEUE ? 0 : 0.02)
                .setMemtableWholeKeyFiltering(access != Table.Access.QUEUE)
                // A filter of the last level would be too large to stay cached, and so cost as much as the row.
                .setOptimizeFiltersForHits(true)
                .setLevelCompactionDynamicLevelBytes(true);
    }

    /**
     * When a snapshot is released, RocksDB rewrites every new file of the last level just to zero its sequence numbers,
     * and here that happens after each write. Its Java API has no setter for the delay.
     */
    private static ColumnFamilyOptions withoutEagerRewrites() {
        var named = new Properties();
        named.setProperty("bottommost_file_compaction_delay", String.valueOf(TimeUnit.DAYS.toSeconds(1)));
        return requireNonNull(ColumnFamilyOptions.getColumnFamilyOptionsFromProps(named));
    }

    private <T extends RocksObject> T own(T object) {
        owned.add(object);
        return object;
    }

    @Override
    public void close() {
        owned.forEach(RocksObject::close);
    }
}
