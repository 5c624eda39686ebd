package dev.cinnabar.replication.net;

import com.sun.management.UnixOperatingSystemMXBean;
import java.lang.management.ManagementFactory;
import org.jspecify.annotations.Nullable;

/**
 * How many connections a process accepts on all its listeners together. Even an idle one takes a file descriptor and some
 * heap, and the store must never be short of either.
 */
final class Seats {
    /** With what one may take of the heap outside any budget. */
    enum Kind {
        CLIENT(4 << 10),
        TLS_CLIENT(32 << 10),
        NODE(32 << 10);

        private final int heapBytes;

        Kind(int heapBytes) {
            this.heapBytes = heapBytes;
        }
    }

    static final int PER_LISTENER_MAX = 32_768;
    /** Kept for each listener, so that a crowd at one shuts out no probe, follower or member at another. */
    private static final int RESERVED_MAX = 256;

    static final Seats OF_PROCESS =
            new Seats(descriptorLimit(), Runtime.getRuntime().maxMemory());

    private final long descriptorsMax;
    private final long reserved;
    /** For clients, and as much again for nodes. */
    private final long heapBytesMax;

    private long descriptors;
    private long clientBytes;
    private long nodeBytes;

    Seats(long descriptorLimit, long heapBytes) {
        descriptorsMax = descriptorLimit - descriptorLimit / 4;
        reserved = Math.min(RESERVED_MAX, descriptorLimit / 64);
        heapBytesMax = heapBytes / 4;
    }

    /** Seats a connection at a listener that has {@code open} already. Returns null, or what would make room for it. */
    synchronized @Nullable String take(Kind kind, int open) {
        if (open >= PER_LISTENER_MAX) return "spread them over more nodes";
        if (open >= reserved) {
            if (descriptors >= descriptorsMax) return "raise the node's limit on open files";
            long heldBytes = kind == Kind.NODE ? nodeBytes : clientBytes;
            if (heldBytes + kind.heapBytes > heapBytesMax) return "give the node a larger heap";
        }
        count(kind, 1);
        return null;
    }

    synchronized void give(Kind kind) {
        count(kind, -1);
    }

    private void count(Kind kind, long connections) {
        descriptors += connections;
        if (kind == Kind.NODE) nodeBytes += connections * kind.heapBytes;
        else clientBytes += connections * kind.heapBytes;
    }

    private static long descriptorLimit() {
        long limit = ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
                ? unix.getMaxFileDescriptorCount()
                : 0;
        return limit > 0 ? limit : Long.MAX_VALUE;
    }
}
