package dev.cinnabar.replication.net;

import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The bytes that the connections of one port between nodes may hold together: so many of what they have sent, and as
 * many again of what waits for them.
 *
 * <p>A message is let in while the capacity is not reached, and so may overshoot it. Small ones go on up to twice the
 * capacity, and a connection's first few kilobytes are its own, so a greedy crowd never shuts out ordinary traffic. Nor
 * does it hold up the rest for long: while the capacity is reached, one that keeps the node waiting is soon dropped.
 */
public final class Allowance {
    /** How often a connection calls {@link Account#check}. Calls are counted, so that a pause of this node harms nobody. */
    public static final long CHECK_MILLIS = 500;
    /** Less of a long message than this is a trickle, and no {@link Share#progressed progress}. */
    public static final int PROGRESS_BYTES = 256 << 10;
    /** What a buffer or a waiting request takes in memory besides its bytes. */
    public static final int OVERHEAD_BYTES = 256;

    static final int OWN_BYTES = 16 << 10;
    static final int SMALL_BYTES_MAX = 128 << 10;

    private static final long CAPACITY_BYTES_MIN = 16 << 20;
    private static final long CAPACITY_BYTES_MAX = 512 << 20;
    private static final int STALLED_CHECKS_MAX = (int) (30_000 / CHECK_MILLIS);
    /** Less than a fetch may take, so that one which was refused gets in when it is retried. */
    private static final int STALLED_CHECKS_WHEN_FULL_MAX = (int) (2000 / CHECK_MILLIS);

    private final long capacityBytes;
    private final AtomicLong incomingBytes = new AtomicLong();
    private final AtomicLong outgoingBytes = new AtomicLong();

    public Allowance(long capacityBytes) {
        this.capacityBytes = capacityBytes;
    }

    /** For a port: an eighth of the heap. */
    public static Allowance ofHeap() {
        long eighth = Runtime.getRuntime().maxMemory() / 8;
        return new Allowance(Math.max(CAPACITY_BYTES_MIN, Math.min(eighth, CAPACITY_BYTES_MAX)));
    }

    /** For a connection that this node opens. There are few of those, and each has bounds of its own. */
    public static Allowance unlimited() {
        return new Allowance(Long.MAX_VALUE / 2);
    }

    public Account open() {
        return new Account();
    }

    /** In both directions, beyond what is the connections' own. */
    public long heldBytes() {
        return incomingBytes.get() + outgoingBytes.get();
    }

    public boolean isFull() {
        return incomingBytes.get() >= capacityBytes || outgoingBytes.get() >= capacityBytes;
    }

    /** What one connection holds. Confined to its event loop. */
    public final class Account {
        /** Messages that are arriving, and requests that are being served. */
        public final Share incoming = new Share(incomingBytes);
        /** What the socket has yet to take. */
        public final Share outgoing = new Share(outgoingBytes);

        private Account() {}

        /** Why the connection must be closed, or null. It is told what the node is waiting for. */
        public @Nullable String check(boolean restOfMessage, boolean roomInSocket) {
            boolean inTheWay = isFull() && (incoming.bytes > OWN_BYTES || outgoing.bytes > OWN_BYTES);
            int checksMax = inTheWay ? STALLED_CHECKS_WHEN_FULL_MAX : STALLED_CHECKS_MAX;
            incoming.stalledChecks = restOfMessage ? incoming.stalledChecks + 1 : 0;
            outgoing.stalledChecks = roomInSocket ? outgoing.stalledChecks + 1 : 0;
            if (outgoing.stalledChecks > checksMax) return "it has stopped reading";
            return incoming.stalledChecks > checksMax ? "it has stopped in the middle of a message" : null;
        }
    }

    /** One direction of an {@link Account}. */
    public final class Share {
        private final AtomicLong heldByAll;
        private long bytes;
        private int stalledChecks;

        private Share(AtomicLong heldByAll) {
            this.heldByAll = heldByAll;
        }

        /** Whether a message of this size may be let in now. */
        public boolean hasRoom(long messageBytes) {
            return bytes + messageBytes <= OWN_BYTES
                    || heldByAll.get() < (messageBytes <= SMALL_BYTES_MAX ? 2 * capacityBytes : capacityBytes);
        }

        /** Counts these bytes, whether or not there is room. */
        public void take(long more) {
            long shared = Math.max(bytes + more, OWN_BYTES) - Math.max(bytes, OWN_BYTES);
            bytes += more;
            if (shared != 0) heldByAll.addAndGet(shared);
        }

        public void give(long taken) {
            take(-taken);
        }

        /** A whole message has passed, or {@link #PROGRESS_BYTES} of a longer one. */
        public void progressed() {
            stalledChecks = 0;
        }
    }
}
