package dev.cinnabar.core;

import com.dynatrace.hash4j.hashing.HashValue128;
import com.dynatrace.hash4j.hashing.Hasher128;
import com.dynatrace.hash4j.hashing.Hashing;

/**
 * The sum, in two 64-bit lanes, of the XXH3-128 of every key and its entry. A sum does not depend
 * on order, so it is kept up to date write by write, and two nodes compare directories without a scan.
 */
public record StateDigest(long high, long low) {
    public static final StateDigest EMPTY = new StateDigest(0, 0);

    private static final Hasher128 HASHER = Hashing.xxh3_128();

    public StateDigest plus(Key key, Entry entry) {
        HashValue128 term = term(key, entry);
        return new StateDigest(high + term.getMostSignificantBits(), low + term.getLeastSignificantBits());
    }

    public StateDigest minus(Key key, Entry entry) {
        HashValue128 term = term(key, entry);
        return new StateDigest(high - term.getMostSignificantBits(), low - term.getLeastSignificantBits());
    }

    private static HashValue128 term(Key key, Entry entry) {
        var out = new ByteWriter(key.length() + 32).key(key);
        entry.writeTo(out);
        return HASHER.hashBytesTo128Bits(out.toBytes());
    }

    public void writeTo(ByteWriter out) {
        out.i64(high).i64(low);
    }

    public static StateDigest read(ByteReader in) {
        return new StateDigest(in.i64(), in.i64());
    }

    @Override
    public String toString() {
        return "%016x%016x".formatted(high, low);
    }
}
