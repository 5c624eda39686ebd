package dev.cinnabar.core.read;

import dev.cinnabar.core.Key;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The keys of one request, left where they lie in the request's bytes. One instance is reused for
 * request after request, by one thread.
 */
public final class KeySlices {
    private byte[] source = new byte[0];
    private int[] offsets = new int[16];
    private int[] lengths = new int[16];
    private long[] hashes = new long[16];
    private long[] notes = new long[16];
    private final long[] scratch = new long[Long.SIZE];
    private int count;

    /** Forgets all keys; those added next lie in {@code source}. */
    public void reset(byte[] source) {
        this.source = source;
        count = 0;
    }

    /** The caller keeps lengths and the count within {@link Limits}. */
    public void add(int offset, int length) {
        if (count == offsets.length) {
            offsets = Arrays.copyOf(offsets, count * 2);
            lengths = Arrays.copyOf(lengths, count * 2);
            hashes = Arrays.copyOf(hashes, count * 2);
            notes = new long[count * 2];
        }
        offsets[count] = offset;
        lengths[count] = length;
        hashes[count++] = Key.hash(source, offset, length);
    }

    public int count() {
        return count;
    }

    public byte[] source() {
        return source;
    }

    public int offset(int position) {
        return offsets[position];
    }

    public int length(int position) {
        return lengths[position];
    }

    public long hash(int position) {
        return hashes[position];
    }

    /** 64 words for whoever is looking the keys up, so that a read allocates nothing. */
    public long[] scratch() {
        return scratch;
    }

    /** Likewise, at least a word for each key. */
    public long[] notes() {
        return notes;
    }

    /** Copies the keys out, for a read that outlives the request's bytes. */
    public List<Key> toKeys() {
        var keys = new ArrayList<Key>(count);
        for (int i = 0; i < count; i++)
            keys.add(Key.of(Arrays.copyOfRange(source, offsets[i], offsets[i] + lengths[i])));
        return keys;
    }
}
