package dev.cinnabar.proxy.cache;

import dev.cinnabar.store.memory.MemoryTier;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Reads that the disk has not been told of. Noting one is a step in memory; past a bound it is dropped,
 * which can only make a value look colder than it is.
 */
final class PendingUses {
    private static final int VALUES_MAX = 32_768;

    private final Map<ValueId, Integer> reads = new ConcurrentHashMap<>();
    private final MemoryTier memory;

    PendingUses(MemoryTier memory) {
        this.memory = memory;
        memory.onUse((key, version) -> add(new ValueId(key, version)));
    }

    void add(ValueId id) {
        if (reads.size() < VALUES_MAX) reads.merge(id, 1, (old, one) -> Math.min(old + one, CachePolicy.HOT_READS));
    }

    /** The unrecorded reads of one value, those from memory included. */
    int take(ValueId id) {
        Integer noted = reads.remove(id);
        return (noted == null ? 0 : noted) + (memory.takeUse(id.key(), id.version()) ? 1 : 0);
    }

    List<ValueId> some(int countMax) {
        return reads.keySet().stream().limit(countMax).toList();
    }

    int size() {
        return reads.size();
    }
}
