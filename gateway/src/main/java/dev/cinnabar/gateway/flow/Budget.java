package dev.cinnabar.gateway.flow;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The bytes that all clients of this process may hold together.
 *
 * <p>Large holders share the capacity. Small ones may go a quarter past it and tiny ones a half, so
 * that a crowd of large requests never shuts out ordinary ones.
 */
public final class Budget {
    static final int TINY_BYTES_MAX = 4 << 10;
    static final int SMALL_BYTES_MAX = 128 << 10;
    private static final long CAPACITY_BYTES_MAX = 512 << 20;

    /** An eighth of the heap, because a write is copied several times on its way into the log. */
    public static final Budget REQUESTS =
            new Budget("request", Runtime.getRuntime().maxMemory() / 8);
    /** Replies wait in direct memory, which the JVM limits to the heap's size by default. */
    public static final Budget REPLIES =
            new Budget("reply", Runtime.getRuntime().maxMemory() / 4);

    private final String kind;
    private final long capacityBytes;
    private final AtomicLong heldBytes = new AtomicLong();
    private final AtomicLong refusals = new AtomicLong();

    private Budget(String kind, long capacityBytes) {
        this.kind = kind;
        this.capacityBytes = Math.min(capacityBytes, CAPACITY_BYTES_MAX);
    }

    /** A claim on no bytes yet. */
    public Claim claim() {
        return new Claim();
    }

    public long heldBytes() {
        return heldBytes.get();
    }

    /** Fails as {@link Claim#resize} would, but takes nothing. */
    public void requireRoom(long bytes) {
        if (!hasRoom(bytes)) throw refusal(bytes);
    }

    boolean hasRoom(long bytes) {
        return heldBytes.get() + bytes <= ceilingFor(bytes);
    }

    /** Whether small holders have used half of what is kept for them. */
    boolean isCrowded() {
        return heldBytes.get() > capacityBytes + capacityBytes / 8;
    }

    /** How often it has told someone to try again. */
    long refusals() {
        return refusals.get();
    }

    /** Every listener calls this; the first one registers. */
    void report(MeterRegistry meters) {
        if (meters.find("cinnabar.client.buffered").tag("kind", kind).gauge() != null) return;
        Gauge.builder("cinnabar.client.buffered", this, Budget::heldBytes)
                .description("Bytes of requests being served, and of replies not yet sent")
                .baseUnit("bytes")
                .tag("kind", kind)
                .register(meters);
        Gauge.builder("cinnabar.client.buffer.capacity", this, budget -> budget.capacityBytes)
                .description("Buffered bytes past which large requests or replies are refused")
                .baseUnit("bytes")
                .tag("kind", kind)
                .register(meters);
    }

    private long ceilingFor(long bytes) {
        if (bytes <= TINY_BYTES_MAX) return capacityBytes + capacityBytes / 2;
        return bytes <= SMALL_BYTES_MAX ? capacityBytes + capacityBytes / 4 : capacityBytes;
    }

    private CinnabarException refusal(long bytes) {
        if (bytes > capacityBytes) {
            return new CinnabarException(
                    ErrorCode.TOO_LARGE,
                    "this node has memory for a %s of at most %d bytes; split the request or give the node a larger heap"
                            .formatted(kind, capacityBytes));
        }
        refusals.incrementAndGet();
        return new CinnabarException(
                ErrorCode.OVERLOADED, "this node's " + kind + " buffers are full; try again shortly");
    }

    /** One holder's share. It may pass between threads, but only one uses it at a time. */
    public final class Claim {
        private long bytes;

        private Claim() {}

        public long bytes() {
            return bytes;
        }

        /** Fails with {@code OVERLOADED}, or with {@code TOO_LARGE} if no retry could help. Shrinking never fails. */
        public void resize(long wanted) {
            long more = wanted - bytes;
            if (more == 0) return;
            long held;
            do {
                held = heldBytes.get();
                if (more > 0 && held + more > ceilingFor(wanted)) throw refusal(wanted);
            } while (!heldBytes.compareAndSet(held, held + more));
            bytes = wanted;
        }

        /** Counts memory that is already in use, whether or not there is room. */
        void force(long used) {
            heldBytes.addAndGet(used - bytes);
            bytes = used;
        }

        public void release() {
            resize(0);
        }
    }
}
