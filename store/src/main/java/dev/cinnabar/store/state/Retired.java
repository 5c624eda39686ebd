package dev.cinnabar.store.state;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.ValueRef;
import java.util.ArrayList;
import java.util.List;

/** The values that one transaction superseded, on their way into its row of {@link Tables#RETIRED}. */
final class Retired {
    private final List<ValueRef> values = new ArrayList<>();
    private final List<Integer> chunkedPlaces = new ArrayList<>();
    private long bytes;

    void add(Key key, Entry entry) {
        if (entry.isChunked()) chunkedPlaces.add(values.size());
        values.add(ValueRef.of(key, entry));
        bytes += (long) key.length() + entry.length();
    }

    boolean isEmpty() {
        return values.isEmpty();
    }

    long bytes() {
        return bytes;
    }

    byte[] encode(long timeMillis) {
        var row = new ByteWriter()
                .varLong(timeMillis)
                .list(values, (ref, out) -> out.key(ref.key()).varLong(ref.version()))
                .varLong(bytes);
        if (!chunkedPlaces.isEmpty()) row.list(chunkedPlaces, (place, out) -> out.varLong(place));
        return row.toBytes();
    }
}
