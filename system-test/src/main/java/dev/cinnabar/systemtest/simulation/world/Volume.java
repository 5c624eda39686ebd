package dev.cinnabar.systemtest.simulation.world;

import dev.cinnabar.store.engine.Batch;
import dev.cinnabar.store.engine.Rows;
import dev.cinnabar.store.engine.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The rows of one engine, with every version that they have had: a snapshot is a number, and so is what a crash leaves. */
final class Volume {
    /** {@code value} is null where the row was deleted. */
    private record Version(
            long write, byte @Nullable [] value, @Nullable Version older) {
        static @Nullable Version after(long write, @Nullable Version newest) {
            Version version = newest;
            while (version != null && version.write > write) version = version.older;
            return version;
        }
    }

    private final Map<String, NavigableMap<byte[], Version>> tables = new TreeMap<>();
    private long writes;
    private long syncedWrites;

    long writes() {
        return writes;
    }

    long syncedWrites() {
        return syncedWrites;
    }

    void write(Batch batch) {
        writes++;
        for (Batch.Change change : batch.changes())
            rows(change.table().name())
                    .compute(change.key(), (key, older) -> new Version(writes, change.value(), older));
    }

    void sync() {
        syncedWrites = writes;
    }

    /** Keeps only the first writes, of which the first {@code synced} are safe. */
    void cutBack(long kept, long synced) {
        syncedWrites = synced;
        if (kept == writes) return;
        writes = kept;
        for (NavigableMap<byte[], Version> rows : tables.values()) {
            for (byte[] key : List.copyOf(rows.keySet()))
                rows.compute(key, (same, newest) -> Version.after(kept, newest));
        }
    }

    /** The row as it was after this many writes. */
    byte @Nullable [] get(Table table, byte[] key, long write) {
        return valueAfter(write, rows(table.name()).get(key));
    }

    void scan(Table table, byte[] from, byte @Nullable [] until, long write, Rows.Visitor visitor) {
        NavigableMap<byte[], Version> rows = rows(table.name());
        // Key by key, since the visitor may write.
        for (var row = rows.ceilingEntry(from); row != null; row = rows.higherEntry(row.getKey())) {
            if (until != null && Arrays.compareUnsigned(row.getKey(), until) >= 0) return;
            byte[] value = valueAfter(write, row.getValue());
            if (value != null && !visitor.visit(row.getKey().clone(), value)) return;
        }
    }

    /** Whatever touches a row gives it another {@link Version}, even if it ends up with the same bytes. */
    @SuppressWarnings("ReferenceEquality")
    BooleanSupplier keeps(String table, byte[] key, byte[] value) {
        Version now = rows(table).get(key);
        boolean isRight = now != null && Arrays.equals(now.value(), value);
        return () -> isRight && rows(table).get(key) == now;
    }

    /** Flips a bit in about half of a table's rows. Returns how many that was. */
    int rot(String table, RandomGenerator random) {
        int rotten = 0;
        for (Map.Entry<byte[], Version> row : rows(table).entrySet()) {
            Version newest = row.getValue();
            byte[] value = valueAfter(writes, newest);
            if (value == null || value.length == 0 || random.nextBoolean()) continue;
            value[random.nextInt(value.length)] ^= 1;
            row.setValue(new Version(newest.write(), value, newest.older()));
            rotten++;
        }
        return rotten;
    }

    private NavigableMap<byte[], Version> rows(String table) {
        return tables.computeIfAbsent(table, name -> new TreeMap<>(Arrays::compareUnsigned));
    }

    private static byte @Nullable [] valueAfter(long write, @Nullable Version newest) {
        Version version = Version.after(write, newest);
        byte[] value = version == null ? null : version.value();
        return value == null ? null : value.clone();
    }
}
