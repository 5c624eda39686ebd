package dev.cinnabar.store.memory;

import dev.cinnabar.core.read.KeySlices;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A split-block Bloom filter over the directory, so that an absent key costs one cache line and no
 * disk. One thread at a time adds; any may ask.
 */
public final class KeyFilter {
    /** With 8 bits set in a 512-bit block, about one absent key in a thousand passes. */
    private static final int BYTES_PER_KEY = 2;

    private static final int BYTES_MIN = 64 << 10;
    private static final int BLOCK_BYTES = 64;
    private static final int WORDS = BLOCK_BYTES / Long.BYTES;

    private final ByteBuffer bits;
    private final long blocks;
    /** Counts keys since deleted too: their bits stay set. */
    private long added;

    KeyFilter(int bytes) {
        blocks = Math.max(1, bytes / BLOCK_BYTES);
        bits = OffHeap.allocate((int) blocks * BLOCK_BYTES);
    }

    void add(long hash) {
        int block = block(hash);
        long picks = picks(hash);
        for (int word = 0; word < WORDS; word++, picks >>>= 6) {
            int at = block + word * Long.BYTES;
            bits.putLong(at, bits.getLong(at) | (1L << picks));
        }
        added++;
    }

    /** A bit for each of these keys, at most 64, that it may contain. Their cache misses overlap. */
    long mayContain(KeySlices keys, int from, int count) {
        long loaded = 0;
        for (int i = 0; i < count; i++) loaded += bits.getLong(block(keys.hash(from + i)));
        OffHeap.keepLoads(loaded);
        long passed = 0;
        for (int i = 0; i < count; i++) passed |= probe(keys.hash(from + i)) << i;
        return passed;
    }

    boolean mayContain(long hash) {
        return probe(hash) != 0;
    }

    /** 1 or 0, with no branch to mispredict. */
    private long probe(long hash) {
        int block = block(hash);
        long picks = picks(hash);
        long found = 1;
        for (int word = 0; word < WORDS; word++, picks >>>= 6)
            found &= bits.getLong(block + word * Long.BYTES) >>> picks;
        return found;
    }

    /**
     * The size of the filter to build in place of {@code present}, or 0 if a scan would gain little. A new
     * one has room for the directory to double, and under a byte for each key it would pass too many.
     */
    static int bytesToRebuild(@Nullable KeyFilter present, long keys, int bytesMax) {
        if (keys > bytesMax) return 0;
        int bytes = (int) Math.min(bytesMax, Math.max(BYTES_MIN, 2 * keys * BYTES_PER_KEY));
        if (present == null) return bytes;
        boolean overfull = present.added > present.bytes() / BYTES_PER_KEY;
        boolean wouldGrow = bytes >= present.bytes() + BLOCK_BYTES;
        boolean manyDeleted = present.added > keys + keys / 2;
        return overfull && (wouldGrow || manyDeleted) ? bytes : 0;
    }

    int bytes() {
        return bits.capacity();
    }

    private int block(long hash) {
        return (int) (((hash >>> 32) * blocks) >>> 32) * BLOCK_BYTES;
    }

    /** Six bits for each word. The multiplication makes them differ among the keys of one block. */
    private static long picks(long hash) {
        return (hash * 0x9e3779b97f4a7c15L) >>> 16;
    }
}
