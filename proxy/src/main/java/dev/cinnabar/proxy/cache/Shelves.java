package dev.cinnabar.proxy.cache;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Shard;
import dev.cinnabar.store.engine.Batch;
import dev.cinnabar.store.engine.Engine;
import dev.cinnabar.store.engine.Engines;
import dev.cinnabar.store.engine.Rows;
import dev.cinnabar.store.engine.Table;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The cache's rows.
 *
 * <pre>
 * table    row key                  row
 * meta     "totals"                 {@link Totals}
 * values   key | version i64        the value
 * uses     key | version i64        {@link Use}
 * shelves  shelf u8 | stamp i64     key | version i64
 * </pre>
 *
 * <p>A use moves two small rows and leaves the value alone, and eviction reads only what it evicts.
 * Any thread may read values and totals. One at a time stages changes, and then flushes them.
 */
final class Shelves implements AutoCloseable {
    record Shelved(ValueId id, Use use) {}

    static final String DISCARDED = "the cache on disk is damaged, and starts again empty";

    private static final Table META = new Table("meta", Table.Access.LOOKUP);
    private static final Table VALUES = new Table("values", Table.Access.VALUES);
    private static final Table USES = new Table("uses", Table.Access.LOOKUP);
    private static final Table SHELVES = new Table("shelves", Table.Access.QUEUE);
    private static final List<Table> TABLES = List.of(META, VALUES, USES, SHELVES);
    private static final int CHECK_STEP_BYTES = 256 << 10;
    private static final byte[] TOTALS = "totals".getBytes(UTF_8);

    private static final Logger LOG = LoggerFactory.getLogger(Shelves.class);

    private final CacheFiles files;
    private final AtomicBoolean unsynced = new AtomicBoolean();
    private final Map<ValueId, Optional<Use>> staged = new HashMap<>();
    private final AtomicLong deletedBytes = new AtomicLong();
    private volatile Totals totals = new Totals();
    private Batch batch = new Batch();

    Shelves(Engines engines, Path directory) {
        files = new CacheFiles(engines, directory, TABLES);
        try {
            files.open();
            totals = storedTotals();
        } catch (CinnabarException e) {
            files.close();
            if (e.code() != ErrorCode.DAMAGED) throw e;
            LOG.warn(DISCARDED);
            discard();
        }
        deletedBytes.set(Math.max(0, diskBytes() - 2 * totals.bytes()));
    }

    /** Starts again from nothing. It frees its files before it writes, so it works on a full disk. */
    void discard() {
        deletedBytes.set(0);
        batch = new Batch();
        staged.clear();
        totals = new Totals();
        files.replaceWithEmpty();
    }

    Totals totals() {
        return totals;
    }

    /** An element for each id, null where no value is held. Not yet checked against any digest. */
    List<byte @Nullable []> values(List<ValueId> ids) {
        return rows(VALUES, ids);
    }

    /** Looks up many at once, which is quicker than letting {@link #use} find them one by one. */
    void preload(Collection<ValueId> ids) {
        List<ValueId> missing =
                ids.stream().filter(id -> !staged.containsKey(id)).toList();
        List<byte @Nullable []> rows = rows(USES, missing);
        for (int i = 0; i < missing.size(); i++)
            staged.put(missing.get(i), Optional.ofNullable(rows.get(i)).map(Use::decode));
    }

    /** As staged so far; null if the value is not held. */
    @Nullable
    Use use(ValueId id) {
        if (!staged.containsKey(id)) preload(List.of(id));
        return requireNonNull(staged.get(id)).orElse(null);
    }

    /** Adds a value, or moves one that is held. {@code value} may then be null. */
    void put(ValueId id, Use use, byte @Nullable [] value) {
        unshelve(id);
        byte[] rowKey = id.encode();
        if (value != null) batch.put(VALUES, rowKey, value);
        batch.put(USES, rowKey, use.encode()).put(SHELVES, place(use.shelf(), use.stamp()), rowKey);
        staged.put(id, Optional.of(use));
        Totals.OfShelf shelf = totals.of(use.shelf());
        shelf.add(1, CachePolicy.size(id.key(), use.length()));
        shelf.firstStamp = Math.min(shelf.firstStamp, use.stamp());
        totals.lastStamp = Math.max(totals.lastStamp, Math.max(use.stamp(), use.written()));
    }

    void remove(ValueId id) {
        deletedBytes.addAndGet(unshelve(id));
        byte[] rowKey = id.encode();
        batch.delete(VALUES, rowKey).delete(USES, rowKey);
        staged.put(id, Optional.empty());
    }

    /** Flushes, and then returns the values that have been longest on a shelf. */
    List<Shelved> oldest(Shelf shelf, int countMax) {
        flush();
        Totals.OfShelf total = totals.of(shelf);
        if (total.values == 0) return List.of();
        var ids = new ArrayList<ValueId>();
        files.run(engine -> engine.scan(
                SHELVES,
                place(shelf, total.firstStamp),
                place(shelf, Long.MAX_VALUE),
                (place, id) -> ids.add(ValueId.decode(id)) && ids.size() < countMax));
        List<Shelved> oldest = withUses(ids);
        if (!oldest.isEmpty()) total.firstStamp = oldest.get(0).use().stamp();
        return oldest;
    }

    /** Flushes, and then returns held values in the order of their names. */
    List<Shelved> after(@Nullable ValueId last, int countMax) {
        flush();
        var ids = new ArrayList<ValueId>();
        files.run(engine -> engine.scan(
                USES,
                last == null ? new byte[0] : Rows.successor(last.encode()),
                null,
                (id, use) -> ids.add(ValueId.decode(id)) && ids.size() < countMax));
        return withUses(ids);
    }

    /**
     * Reads some of the values after {@code last}, and hands over the fingerprint that each has on disk.
     * Returns where to go on, or null at the end. Any thread may call it.
     */
    @Nullable
    ValueId fingerprintsAfter(@Nullable ValueId last, Map<ValueId, Long> found) {
        byte[] from = last == null ? new byte[0] : Rows.successor(last.encode());
        var end = new AtomicReference<@Nullable ValueId>();
        long[] bytes = {0};
        Rows.Visitor take = (id, value) -> {
            end.set(ValueId.decode(id));
            found.put(ValueId.decode(id), Digest.of(value).fingerprint());
            bytes[0] += id.length + value.length;
            return bytes[0] < CHECK_STEP_BYTES;
        };
        files.run(engine -> {
            try (Engine.Snapshot rows = engine.snapshot()) {
                rows.readOnce(from, once -> {
                    once.scan(VALUES, from, null, take);
                    return found;
                });
            }
        });
        return end.get();
    }

    void shelvedBy(@Nullable Shard shard) {
        totals.shelvedBy = shard;
        batch.put(META, TOTALS, totals.encode());
    }

    void flush() {
        if (batch.size() > 0) {
            files.run(engine -> engine.write(batch.put(META, TOTALS, totals.encode())));
            unsynced.set(true);
        }
        batch = new Batch();
        staged.clear();
    }

    /** Drops what is staged, after a failure. */
    void rollBack() {
        batch = new Batch();
        staged.clear();
        totals = storedTotals();
    }

    /** May run beside any other call. */
    void sync() {
        if (!unsynced.getAndSet(false)) return;
        try {
            files.run(Engine::sync);
        } catch (RuntimeException e) {
            unsynced.set(true);
            throw e;
        }
    }

    /** What has been removed since the last {@link #compact}. */
    long deletedBytes() {
        return deletedBytes.get();
    }

    long diskBytes() {
        return files.get(engine -> TABLES.stream().mapToLong(engine::diskBytes).sum());
    }

    /** May run beside any other call. */
    void compact() {
        deletedBytes.set(0);
        files.run(Engine::compact);
    }

    void stopCompacting() {
        files.stopCompacting();
    }

    @Override
    public void close() {
        files.close();
    }

    private Totals storedTotals() {
        return files.get(engine -> Totals.decode(engine.get(META, TOTALS)));
    }

    private List<byte @Nullable []> rows(Table table, List<ValueId> ids) {
        var rowKeys = new ArrayList<byte[]>(ids.size());
        for (ValueId id : ids) rowKeys.add(id.encode());
        return files.get(engine -> engine.getAll(table, rowKeys));
    }

    private List<Shelved> withUses(List<ValueId> ids) {
        preload(ids);
        return ids.stream().map(id -> new Shelved(id, requireNonNull(use(id)))).toList();
    }

    /** Returns the size that the value counted for. */
    private long unshelve(ValueId id) {
        Use old = use(id);
        if (old == null) return 0;
        long size = CachePolicy.size(id.key(), old.length());
        batch.delete(SHELVES, place(old.shelf(), old.stamp()));
        totals.of(old.shelf()).add(-1, -size);
        return size;
    }

    private static byte[] place(Shelf shelf, long stamp) {
        return new ByteWriter(1 + Long.BYTES).u8(shelf.code).i64(stamp).toBytes();
    }
}
