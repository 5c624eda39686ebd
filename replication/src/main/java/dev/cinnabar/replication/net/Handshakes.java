package dev.cinnabar.replication.net;

import java.util.Comparator;
import java.util.TreeSet;

/**
 * The heap that one listener's unfinished TLS handshakes may hold. Past it the one that has sent most is ended, so large
 * ones never keep an ordinary caller out. A crowd of small ones can, which is why listeners do not share it.
 */
final class Handshakes {
    /** The JDK keeps three objects for a key share of five bytes, and the bytes besides. */
    private static final int HEAP_BYTES_PER_BYTE = 16;

    private final long receivedBytesMax;
    /** Of two that have sent as much, the newer is the larger, so that a crowd cannot undo the work on the older. */
    private final TreeSet<Share> shares = new TreeSet<>(
            Comparator.<Share>comparingLong(share -> share.bytes).thenComparingLong(share -> share.number));

    private long receivedBytes;
    private long begun;

    Handshakes(long heapBytes) {
        receivedBytesMax = heapBytes / HEAP_BYTES_PER_BYTE;
    }

    /** {@code onDisplaced} runs at most once, on any thread, and must not block. */
    synchronized Share begin(Runnable onDisplaced) {
        return new Share(begun++, onDisplaced);
    }

    /** What one handshake has sent. */
    final class Share {
        private final long number;
        private final Runnable onDisplaced;
        private long bytes;
        private boolean ended;

        private Share(long number, Runnable onDisplaced) {
            this.number = number;
            this.onDisplaced = onDisplaced;
        }

        /** Returns whether the handshake may go on, and read these bytes. */
        boolean add(int moreBytes) {
            Share largest;
            synchronized (Handshakes.this) {
                if (ended) return false;
                shares.remove(this);
                bytes += moreBytes;
                receivedBytes += moreBytes;
                shares.add(this);
                if (receivedBytes <= receivedBytesMax) return true;
                // It holds at least what was just added, so one is enough.
                largest = shares.last();
                largest.end();
            }
            largest.onDisplaced.run();
            return largest.number != number;
        }

        void end() {
            synchronized (Handshakes.this) {
                ended = true;
                if (shares.remove(this)) receivedBytes -= bytes;
            }
        }
    }
}
