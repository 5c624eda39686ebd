package dev.cinnabar.store.memory;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Allocates the tier's memory. */
final class OffHeap {
    static final int CACHE_LINE_BYTES = 64;

    /** Never read. */
    @SuppressWarnings("UnusedVariable")
    private static long sink;

    private OffHeap() {}

    /**
     * Java has no prefetch instruction, and its compiler drops a load that nothing uses. Give this the sum of such
     * loads. It almost never writes, so threads do not contend for it.
     */
    static void keepLoads(long sum) {
        if (sum == 0x5bd1e9955bd1e995L) sink = sum;
    }

    /** Zeroed, in the machine's byte order, and starting on a cache line. {@code bytes} is a multiple of one. */
    static ByteBuffer allocate(int bytes) {
        return ByteBuffer.allocateDirect(bytes + CACHE_LINE_BYTES)
                .alignedSlice(CACHE_LINE_BYTES)
                .slice(0, bytes)
                .order(ByteOrder.nativeOrder());
    }
}
