package dev.cinnabar.gateway.flow;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.util.concurrent.FastThreadLocal;
import io.netty.util.concurrent.Future;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Notices a client that keeps the node waiting: for the rest of a request, or to read a reply.
 * Its timer runs only during such a wait, so idle and prompt clients cost nothing.
 *
 * <p>Such a client holds part of a {@link Budget}, and the more that is wanted, the less patience there is. So a crowd
 * of them shuts out large requests for seconds only, and small ones not at all.
 */
final class StallWatch {
    private static final int STALL_SECONDS = 30;
    /** While others are being refused. */
    private static final int STALL_SECONDS_WHEN_FULL = 5;
    /** A trickle is a stall too, or one byte now and then would hold a share of the budget for ever. */
    private static final int PROGRESS_BYTES_MIN = 4 << 10;
    /** For each that comes. It has a bound because a connection with TLS lets go of its reply only a little later. */
    private static final int DISPLACED_MAX = 8;
    /** So few are no crowd, whatever has filled the budget. */
    private static final int NEVER_DISPLACED = 16;

    /** The waits of one event loop. The one that has been without progress for longest comes first. */
    private static final FastThreadLocal<Map<Budget, Set<StallWatch>>> WAITS = new FastThreadLocal<>() {
        @Override
        protected Map<Budget, Set<StallWatch>> initialValue() {
            return new HashMap<>();
        }
    };

    private final Channel channel;
    private final Runnable onStall;

    private @Nullable Future<?> timer;
    /** What the client holds part of. Null unless the node is waiting for it. */
    private @Nullable Budget held;

    private int seconds;
    private long receivedBytes;
    private long unsentBytesBefore;
    private long refusalsBefore;

    StallWatch(Channel channel, Runnable onStall) {
        this.channel = channel;
        this.onStall = onStall;
    }

    /** Bytes that were written to the channel and that its socket has not taken. */
    static long unsentBytes(Channel channel) {
        ChannelOutboundBuffer buffer = channel.unsafe().outboundBuffer();
        return buffer == null || buffer.isEmpty() ? 0 : buffer.totalPendingWriteBytes() - buffer.currentProgress();
    }

    /** The node waits for the client, which meanwhile holds part of this budget. */
    void waitingWith(Budget budget) {
        Set<StallWatch> waits = waitsWith(budget);
        if (held != budget) {
            if (held != null) waitsWith(held).remove(this);
            waits.add(this);
            held = budget;
            refusalsBefore = budget.refusals();
        }
        if (timer == null) schedule();
        for (int displaced = 0; displaced < DISPLACED_MAX && held != null && budget.isCrowded(); displaced++) {
            StallWatch longest = waits.iterator().next();
            if (longest == this || waits.size() <= NEVER_DISPLACED) break;
            longest.giveUp();
        }
    }

    void notWaiting() {
        if (held != null) waitsWith(held).remove(this);
        held = null;
        progressed();
    }

    void received(int bytes) {
        receivedBytes += bytes;
        if (receivedBytes >= PROGRESS_BYTES_MIN) progressed();
    }

    void progressed() {
        seconds = 0;
        receivedBytes = 0;
        if (held == null) return;
        Set<StallWatch> waits = waitsWith(held);
        waits.remove(this);
        waits.add(this);
        refusalsBefore = held.refusals();
    }

    void stop() {
        notWaiting();
        if (timer != null) timer.cancel(false);
    }

    private static Set<StallWatch> waitsWith(Budget budget) {
        return WAITS.get().computeIfAbsent(budget, first -> new LinkedHashSet<>());
    }

    private void schedule() {
        timer = channel.eventLoop().schedule(this::tick, 1, TimeUnit.SECONDS);
    }

    private void tick() {
        timer = null;
        Budget budget = held;
        if (budget == null) return;
        long unsent = unsentBytes(channel);
        if (unsent < unsentBytesBefore) progressed();
        unsentBytesBefore = unsent;
        boolean inTheWay = budget.refusals() != refusalsBefore;
        if (++seconds > (inTheWay ? STALL_SECONDS_WHEN_FULL : STALL_SECONDS)) giveUp();
        else schedule();
    }

    private void giveUp() {
        notWaiting();
        onStall.run();
    }
}
