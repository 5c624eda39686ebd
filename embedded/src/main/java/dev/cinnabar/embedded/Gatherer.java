package dev.cinnabar.embedded;

import dev.cinnabar.client.Item;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.read.HitSink;
import dev.cinnabar.core.read.KeySlices;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;

/** The keys of one multi-get, and the items that the memory tier has for them. */
final class Gatherer implements HitSink {
    private final KeySlices keys = new KeySlices();
    private final List<Item> items;
    private long valueBytes;

    Gatherer(Collection<byte[]> asked) {
        List<byte[]> all = List.copyOf(asked);
        if (all.size() > Limits.READ_KEYS_MAX) {
            throw new IllegalArgumentException(
                    "a read of %d keys is not allowed; ask for at most %d".formatted(all.size(), Limits.READ_KEYS_MAX));
        }
        int bytes = 0;
        for (byte[] key : all) {
            Probe.checkKey(key);
            bytes += key.length;
        }
        byte[] joined = new byte[bytes];
        keys.reset(joined);
        int at = 0;
        for (byte[] key : all) {
            System.arraycopy(key, 0, joined, at, key.length);
            keys.add(at, key.length);
            at += key.length;
        }
        items = new ArrayList<>(all.size());
    }

    KeySlices keys() {
        return keys;
    }

    List<Item> items() {
        return items;
    }

    @Override
    public boolean hit(int position, long version, int flags, ByteBuffer memory, int offset, int length) {
        valueBytes += length;
        // The slow path then refuses it, in its own words.
        if (valueBytes > Limits.REPLY_BYTES_MAX) return false;
        byte[] value = new byte[length];
        memory.get(offset, value);
        int from = keys.offset(position);
        byte[] key = Arrays.copyOfRange(keys.source(), from, from + keys.length(position));
        return items.add(Item.wrap(key, value, version, Integer.toUnsignedLong(flags)));
    }

    @Override
    public void restart() {
        items.clear();
        valueBytes = 0;
    }
}
