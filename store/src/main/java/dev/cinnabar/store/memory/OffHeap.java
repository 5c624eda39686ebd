package dev.cinnabar.store.memory;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Allocates the tier's memory. */
final class OffHeap {
    static final int CACHE_LINE_BYTES = 64;

    private static final VarHandle LONGS = MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());

    private OffHeap() {}

    /** Java has no prefetch instruction, but it may not leave out an opaque load. {@code at} is a multiple of 8. */
    static void prefetch(ByteBuffer memory, int at) {
        long unused = (long) LONGS.getOpaque(memory, at);
    }

    /** Zeroed, in the machine's byte order, and starting on a cache line. {@code bytes} is a multiple of one. */
    static ByteBuffer allocate(int bytes) {
        return ByteBuffer.allocateDirect(bytes + CACHE_LINE_BYTES)
                .alignedSlice(CACHE_LINE_BYTES)
                .slice(0, bytes)
                .order(ByteOrder.nativeOrder());
    }
}
