package dev.cinnabar.store.memory;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Allocates the tier's memory. */
final class OffHeap {
    private static final int CACHE_LINE_BYTES = 64;

    private OffHeap() {}

    /** Zeroed, in the machine's byte order, and starting on a cache line. {@code bytes} is a multiple of one. */
    static ByteBuffer allocate(int bytes) {
        return ByteBuffer.allocateDirect(bytes + CACHE_LINE_BYTES)
                .alignedSlice(CACHE_LINE_BYTES)
                .slice(0, bytes)
                .order(ByteOrder.nativeOrder());
    }
}
