package dev.cinnabar.store.read;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.read.ReadResult;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.store.memory.Held;
import dev.cinnabar.store.memory.MemoryTier;
import dev.cinnabar.store.memory.ReadCounter;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.View;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One multi-key read that memory alone could not answer. It works from one view, so however long
 * the values take to arrive, and whatever is written meanwhile, they are those of one index.
 */
final class ViewRead {
    private record Wanted(int place, byte @Nullable [] valueInMemory) {}

    private final List<Key> keys;
    private final MemoryTier memory;
    private final Head head;
    private final long serial;
    private final @Nullable Item[] items;
    /** The present keys whose values memory lacks: their places in the request, and their entries. */
    private final List<Integer> places = new ArrayList<>();

    private final List<Entry> entries = new ArrayList<>();
    private long bytes;

    /** Looks every key up in memory and, unless it is absent there, in the directory. */
    ViewRead(View view, MemoryTier memory, List<Key> keys) {
        this.keys = keys;
        this.memory = memory;
        head = view.head();
        serial = view.serial();
        items = new Item[keys.size()];
        lookUp(view, takeFromMemory());
    }

    /** The bytes of all its values. */
    long bytes() {
        return bytes;
    }

    /** The values still to be loaded. */
    List<Row> missing() {
        var rows = new ArrayList<Row>(places.size());
        for (int i = 0; i < places.size(); i++) rows.add(new Row(keys.get(places.get(i)), entries.get(i), null));
        return rows;
    }

    ReadResult finish(List<Found> loaded, ReadCounter counter) {
        for (int i = 0; i < places.size(); i++) {
            Key key = keys.get(places.get(i));
            Entry entry = entries.get(i);
            Found found = loaded.get(i);
            items[places.get(i)] = Item.of(key, entry, found.bytes(), found.tier());
            memory.fill(key, new Held(entry.version(), entry.flags(), found.bytes()), serial);
        }
        for (Item item : items) {
            if (item == null) counter.addAbsent(1);
            else counter.add(item.tier(), 1);
        }
        return new ReadResult(head.database(), head.index(), Arrays.asList(items));
    }

    /** Returns every key that may be present. Memory holds no deadlines, so each needs its entry. */
    private List<Wanted> takeFromMemory() {
        var wanted = new ArrayList<Wanted>();
        long copied = 0;
        for (int place = 0; place < keys.size(); place++) {
            // Copies made here come before the read is charged to the budget, so they are kept few.
            Held held = copied < Limits.INLINE_BYTES_MAX * 4L ? memory.get(keys.get(place), serial) : null;
            if (held == null) {
                wanted.add(new Wanted(place, null));
            } else if (!held.isAbsent()) {
                wanted.add(new Wanted(place, held.value()));
                copied += held.value().length;
            }
        }
        return wanted;
    }

    private void lookUp(View view, List<Wanted> wanted) {
        var wantedKeys = new ArrayList<Key>(wanted.size());
        for (Wanted one : wanted) wantedKeys.add(keys.get(one.place()));
        List<@Nullable Entry> found = view.entries(wantedKeys);
        for (int i = 0; i < wanted.size(); i++) {
            Entry entry = found.get(i);
            if (entry == null) {
                memory.fill(wantedKeys.get(i), Held.ABSENT, serial);
                continue;
            }
            bytes += entry.length();
            int place = wanted.get(i).place();
            byte[] value = wanted.get(i).valueInMemory();
            if (value != null) {
                items[place] = Item.of(keys.get(place), entry, value, Tier.L1);
            } else {
                places.add(place);
                entries.add(entry);
            }
        }
        requireRoomInReply(bytes);
    }

    static void requireRoomInReply(long bytes) {
        if (bytes > Limits.REPLY_BYTES_MAX) {
            throw new CinnabarException(
                    ErrorCode.TOO_LARGE,
                    "these values add up to %d bytes and a reply takes %d; read fewer keys at once"
                            .formatted(bytes, Limits.REPLY_BYTES_MAX));
        }
    }
}
