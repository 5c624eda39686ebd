package dev.cinnabar.store.state;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.Key;
import dev.cinnabar.systemtest.fuzz.Codec;
import dev.cinnabar.systemtest.fuzz.Target;
import java.util.List;

/** The rows of a store. */
public final class StateTargets {
    private static final byte[] ROW_KEY = HistoryRow.rowKey(Key.of("k"), 1);

    private StateTargets() {}

    public static List<Target> all() {
        return List.of(
                Codec.checked(Ledger::decode, Ledger::encode).target("store-ledger", Ledger.class),
                Codec.of(row -> StoredValue.read(new ByteReader(row, "a value")), StoredValue::encode)
                        .target("store-value", StoredValue.class),
                Codec.of(row -> HistoryRow.decode(ROW_KEY, row), HistoryRow::encode)
                        .target("store-history", HistoryRow.class),
                Codec.of(ChunkCount::decode, ChunkCount::encode).target("store-chunk-count", ChunkCount.class));
    }
}
