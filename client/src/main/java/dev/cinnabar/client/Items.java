package dev.cinnabar.client;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Text;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The answer to a multi-get or a listing: the keys that exist, all as they were at one position. Immutable. */
public final class Items implements Iterable<Item> {
    private final Position position;
    private final List<Item> items;
    /** Made at the first lookup, since most callers only iterate. */
    private volatile @Nullable Map<ByteBuffer, Item> byKey;

    private Items(Position position, List<Item> items) {
        this.position = position;
        this.items = items;
    }

    /** For implementations of {@link KeyReader}. */
    public static Items of(Position position, List<Item> items) {
        return new Items(requireNonNull(position), List.copyOf(items));
    }

    /** The state that answered. */
    public Position position() {
        return position;
    }

    /** In the order of a multi-get's keys, or for a listing in byte order. */
    public List<Item> asList() {
        return items;
    }

    /** The item with this key, if it is among these. */
    public Optional<Item> get(String key) {
        return get(Text.utf8(key));
    }

    /** The item with this key, if it is among these. */
    public Optional<Item> get(byte[] key) {
        Map<ByteBuffer, Item> known = byKey;
        if (known == null) {
            known = new HashMap<>();
            for (Item item : items) known.put(ByteBuffer.wrap(item.keyBytes()), item);
            byKey = known;
        }
        return Optional.ofNullable(known.get(ByteBuffer.wrap(key)));
    }

    @Override
    public Iterator<Item> iterator() {
        return items.iterator();
    }

    @Override
    public String toString() {
        return items.size() + " items at index " + position.index();
    }
}
