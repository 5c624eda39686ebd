package dev.cinnabar.store.state;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import java.util.ArrayList;
import java.util.List;

/** The values that one transaction superseded: its row of {@link Tables#RETIRED}. */
final class Retired {
    record Value(Key key, long version) {}

    private final long timeMillis;
    private final List<Value> values = new ArrayList<>();
    private final List<Integer> chunkedPlaces = new ArrayList<>();
    private long bytes;

    /** {@code timeMillis} is the transaction's. */
    Retired(long timeMillis) {
        this.timeMillis = timeMillis;
    }

    void add(Key key, Entry entry) {
        if (entry.isChunked()) chunkedPlaces.add(values.size());
        values.add(new Value(key, entry.version()));
        bytes += (long) key.length() + entry.length();
    }

    long timeMillis() {
        return timeMillis;
    }

    List<Value> values() {
        return values;
    }

    List<Value> chunkedValues() {
        return chunkedPlaces.stream().map(values::get).toList();
    }

    /** What they add to the ledger's {@code historyBytes}. A row without a size was never counted. */
    long bytes() {
        return bytes;
    }

    //   time var | list of (key | version var) | [their bytes var] | [list of the places of chunked values var]
    byte[] encode() {
        var row = new ByteWriter()
                .varLong(timeMillis)
                .list(values, (value, out) -> out.key(value.key()).varLong(value.version()))
                .varLong(bytes);
        if (!chunkedPlaces.isEmpty()) row.list(chunkedPlaces, (place, out) -> out.varLong(place));
        return row.toBytes();
    }

    static Retired decode(byte[] row) {
        var in = new ByteReader(row, "a list of superseded values");
        var retired = new Retired(in.varLong());
        retired.values.addAll(in.list(Limits.TRANSACTION_OPS_MAX, from -> new Value(from.key(), from.varLong())));
        int count = retired.values.size();
        if (in.remaining() > 0) retired.bytes = in.varLong();
        if (in.remaining() > 0) retired.chunkedPlaces.addAll(in.list(count, from -> from.varInt(count - 1)));
        return retired;
    }
}
