package dev.cinnabar.client.cache;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.client.Changes;
import dev.cinnabar.client.Event;
import dev.cinnabar.client.Item;
import dev.cinnabar.client.Items;
import dev.cinnabar.client.Position;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What a watch has reported since the last snapshot. It is usually one transaction, and complete at once.
 *
 * <p>A put of a large value comes without the value, and by the time that is fetched the key may have been written
 * again. The state at the put's index is then out of reach, so the backlog grows until the watch arrives at the version
 * that was fetched, or at the key's delete. No I/O; confined to one thread.
 */
final class Backlog {
    /** A key as it was at an index; the item is null if it was absent. */
    private record Fetched(long index, @Nullable Item item) {}

    private final TreeMap<byte[], Event> latest = new TreeMap<>(Arrays::compareUnsigned);
    private final TreeMap<byte[], Fetched> fetched = new TreeMap<>(Arrays::compareUnsigned);
    private int transactions;
    private Position position;

    Backlog(Position position) {
        this.position = position;
    }

    void add(Changes changes) {
        for (Event event : changes.events()) latest.put(event.keyBytes(), event);
        if (!changes.events().isEmpty()) transactions++;
        position = changes.position();
    }

    Position position() {
        return position;
    }

    boolean spansTransactions() {
        return transactions > 1;
    }

    /** The keys whose values are lacking, and which have not been fetched since they were put. */
    List<byte[]> toFetch() {
        return latest.values().stream()
                .filter(this::lacksValue)
                .filter(event -> {
                    Fetched known = fetched.get(event.keyBytes());
                    return known == null || known.index() < event.version();
                })
                .map(Event::keyBytes)
                .toList();
    }

    void fetched(byte[] key, Items answer) {
        fetched.put(key, new Fetched(answer.position().index(), answer.get(key).orElse(null)));
    }

    boolean isComplete() {
        return latest.values().stream().noneMatch(this::lacksValue);
    }

    /** Once it is complete: how the state at {@link #position} differs from {@code base}, in key order. */
    <V> List<Change<V>> changesTo(Snapshot<V> base, Decoding<V> decoding) {
        List<Change<V>> changes = new ArrayList<>();
        latest.forEach((key, event) -> {
            Entry<V> before = base.contents.entries().get(key);
            Entry<V> after = event.isDelete() ? null : decoding.entry(requireNonNull(item(event)));
            if (before != null || after != null) changes.add(new Change<>(before, after));
        });
        return changes;
    }

    private boolean lacksValue(Event event) {
        return !event.isDelete() && item(event) == null;
    }

    private @Nullable Item item(Event put) {
        if (put.item().isPresent()) return put.item().get();
        Fetched known = fetched.get(put.keyBytes());
        Item item = known == null ? null : known.item();
        return item != null && item.version() == put.version() ? item : null;
    }
}
