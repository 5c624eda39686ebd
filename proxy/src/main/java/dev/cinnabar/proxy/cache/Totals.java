package dev.cinnabar.proxy.cache;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Shard;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The cache's account of itself, written with every batch.
 *
 * <pre>
 * format u8 | last stamp var | shard count var | shard number var | for each shelf: values var | bytes var | first stamp var | crc
 * </pre>
 */
final class Totals {
    private static final int FORMAT = 1;

    static final class OfShelf {
        volatile long values;
        volatile long bytes;
        /** No value has an earlier stamp. Scans start here, so they never wade through deleted rows. */
        long firstStamp = Long.MAX_VALUE;

        void add(long moreValues, long moreBytes) {
            long count = values + moreValues;
            long size = bytes + moreBytes;
            values = count;
            bytes = size;
            if (count == 0) firstStamp = Long.MAX_VALUE;
        }
    }

    private final Map<Shelf, OfShelf> shelves = new EnumMap<>(Shelf.class);
    long lastStamp;
    /** The shard by which every value has been shelved; null while that is not so. */
    @Nullable
    Shard shelvedBy;

    Totals() {
        for (Shelf shelf : Shelf.values()) shelves.put(shelf, new OfShelf());
    }

    OfShelf of(Shelf shelf) {
        return requireNonNull(shelves.get(shelf));
    }

    long bytes() {
        long bytes = 0;
        for (OfShelf shelf : shelves.values()) bytes += shelf.bytes;
        return bytes;
    }

    byte[] encode() {
        var out = new ByteWriter().u8(FORMAT).varLong(lastStamp);
        out.varLong(shelvedBy == null ? 0 : shelvedBy.count()).varLong(shelvedBy == null ? 0 : shelvedBy.number());
        for (OfShelf shelf : shelves.values())
            out.varLong(shelf.values).varLong(shelf.bytes).varLong(shelf.firstStamp);
        return out.toCheckedBytes();
    }

    static Totals decode(byte @Nullable [] bytes) {
        var totals = new Totals();
        if (bytes == null) return totals;
        var in = ByteReader.checked(bytes, "the cache's totals");
        in.requireFormat(FORMAT);
        totals.lastStamp = in.varLong();
        int count = in.varInt(Shard.LOGICAL);
        int number = in.varInt(Shard.LOGICAL);
        if (count != 0 && (!Shard.isValidCount(count) || number >= count)) throw in.damaged("it names no shard");
        totals.shelvedBy = count == 0 ? null : new Shard(number, count);
        for (OfShelf shelf : totals.shelves.values()) {
            shelf.add(in.varLong(), in.varLong());
            shelf.firstStamp = in.varLong();
        }
        return totals;
    }
}
