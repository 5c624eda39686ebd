package dev.cinnabar.bench.reads;

import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.store.engine.NativeLibraries;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.CompressionType;
import org.rocksdb.FlushOptions;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/** RocksDB with nothing around it: no socket, no directory and no checksum but its own. Its files do not overlap. */
final class BareRocks implements AutoCloseable {
    private static final int KEYS_PER_WRITE = 1000;

    private final int keys;
    private final LRUCache cache;
    private final BloomFilter filter;
    private final Options options;
    private final RocksDB database;
    private final SplittableRandom random = new SplittableRandom(1);

    BareRocks(Path directory, int keys, long cacheBytes) throws RocksDBException {
        NativeLibraries.loadRocksDb();
        this.keys = keys;
        cache = new LRUCache(cacheBytes);
        filter = new BloomFilter(10);
        options = new Options()
                .setCreateIfMissing(true)
                .setCompressionType(CompressionType.LZ4_COMPRESSION)
                .setTableFormatConfig(
                        new BlockBasedTableConfig().setBlockCache(cache).setFilterPolicy(filter));
        database = RocksDB.open(options, directory.toString());
        load();
    }

    static String version() {
        return "RocksDB " + RocksDB.rocksdbVersion();
    }

    /** Reads uniformly, and checks each value as mcload does. */
    double keysPerSecond(int keysPerGet, Duration time) throws RocksDBException {
        long start = System.nanoTime();
        long read = 0;
        var wanted = new ArrayList<byte[]>(keysPerGet);
        do {
            wanted.clear();
            for (int i = 0; i < keysPerGet; i++) wanted.add(Data.key(random.nextInt(keys)));
            List<byte[]> values = database.multiGetAsList(wanted);
            for (int i = 0; i < keysPerGet; i++) check(wanted.get(i), values.get(i));
            read += keysPerGet;
        } while (System.nanoTime() - start < time.toNanos());
        return read * 1e9 / (System.nanoTime() - start);
    }

    @Override
    public void close() {
        database.close();
        options.close();
        filter.close();
        cache.close();
    }

    private void load() throws RocksDBException {
        try (var batch = new WriteBatch();
                var unlogged = new WriteOptions().setDisableWAL(true);
                var flush = new FlushOptions().setWaitForFlush(true)) {
            for (int number = 0; number < keys; number++) {
                batch.put(Data.key(number), Data.value(number));
                if (batch.count() < KEYS_PER_WRITE && number < keys - 1) continue;
                database.write(unlogged, batch);
                batch.clear();
            }
            database.flush(flush);
        }
        database.compactRange();
    }

    private static void check(byte[] key, byte @Nullable [] value) {
        if (value == null
                || value.length != Data.VALUE_BYTES
                || !Arrays.equals(key, 0, key.length, value, 0, key.length)) {
            throw new IllegalStateException("RocksDB returned a wrong value");
        }
    }
}
