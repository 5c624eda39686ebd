package dev.cinnabar.proxy.cache;

import dev.cinnabar.core.ValueRef;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Prefetched values on their way to the disk. They can be read from here at once; past a bound they are lost. */
final class Arrivals {
    private static final long BYTES_MAX = 8 << 20;
    private static final int HEAP_OVERHEAD_BYTES = 160;

    private final Map<ValueRef, byte[]> values = new ConcurrentHashMap<>();
    private final AtomicLong bytes = new AtomicLong();

    /** False if there is no room. */
    boolean offer(ValueRef ref, byte[] value) {
        if (bytes.get() > BYTES_MAX) return false;
        if (values.putIfAbsent(ref, value) == null) bytes.addAndGet(size(ref));
        return true;
    }

    byte @Nullable [] get(ValueRef ref) {
        return values.get(ref);
    }

    Map<ValueRef, byte[]> some(int countMax) {
        return values.entrySet().stream()
                .limit(countMax)
                .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue, (a, b) -> a));
    }

    /** Call it only once they can be read from the disk. */
    void remove(Set<ValueRef> refs) {
        for (ValueRef ref : refs) {
            if (values.remove(ref) != null) bytes.addAndGet(-size(ref));
        }
    }

    private static long size(ValueRef ref) {
        return (long) ref.key().length() + ref.length() + HEAP_OVERHEAD_BYTES;
    }
}
