package dev.cinnabar.systemtest.history;

import dev.cinnabar.systemtest.history.Read.Item;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** The database at every index, by a log. */
final class Model {
    private static final NavigableMap<Long, Optional<Item>> NEVER_WRITTEN = new TreeMap<>();

    private final Map<String, NavigableMap<Long, Optional<Item>>> changes = new HashMap<>();
    private long last;

    Model(List<Logged> log) {
        for (Logged transaction : log) {
            long index = transaction.index();
            transaction.change().puts().forEach((key, value) -> set(key, index, new Item(value, index)));
            transaction.change().deletes().forEach(key -> set(key, index, null));
            last = Math.max(last, index);
        }
    }

    long last() {
        return last;
    }

    @Nullable
    Item at(String key, long index) {
        var change = changesOf(key).floorEntry(index);
        return change == null ? null : change.getValue().orElse(null);
    }

    boolean holds(Map<String, Long> conditions, long index) {
        return conditions.entrySet().stream().allMatch(condition -> {
            Item item = at(condition.getKey(), index);
            return condition.getValue() == (item == null ? 0 : item.version());
        });
    }

    boolean shows(Read read, long index) {
        return read.keys().containsAll(read.found().keySet())
                && read.keys().stream()
                        .allMatch(key ->
                                Objects.equals(at(key, index), read.found().get(key)));
    }

    /** The first index from {@code from} on that passes a test, which looks only at these keys. */
    OptionalLong first(long from, Collection<String> keys, LongPredicate test) {
        for (long index = from; index <= last; index = nextChange(keys, index)) {
            if (test.test(index)) return OptionalLong.of(index);
        }
        return OptionalLong.empty();
    }

    private long nextChange(Collection<String> keys, long after) {
        long next = Long.MAX_VALUE;
        for (String key : keys) {
            Long change = changesOf(key).higherKey(after);
            if (change != null) next = Math.min(next, change);
        }
        return next;
    }

    private NavigableMap<Long, Optional<Item>> changesOf(String key) {
        return changes.getOrDefault(key, NEVER_WRITTEN);
    }

    private void set(String key, long index, @Nullable Item item) {
        changes.computeIfAbsent(key, first -> new TreeMap<>()).put(index, Optional.ofNullable(item));
    }
}
