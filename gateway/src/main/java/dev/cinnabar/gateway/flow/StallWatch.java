package dev.cinnabar.gateway.flow;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOutboundBuffer;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Notices a client that keeps the node waiting: for the rest of a request, or to read a reply.
 * Its timer runs only during such a wait, so idle and prompt clients cost nothing.
 */
final class StallWatch {
    private static final int STALL_SECONDS = 30;
    /** A trickle is a stall too, or one byte now and then would hold a share of the budget for ever. */
    private static final int PROGRESS_BYTES_MIN = 4 << 10;

    private final Channel channel;
    private final Runnable onStall;
    private @Nullable Future<?> timer;
    private boolean waiting;
    private int seconds;
    private long receivedBytes;
    private long unsentBytesBefore;

    StallWatch(Channel channel, Runnable onStall) {
        this.channel = channel;
        this.onStall = onStall;
    }

    /** Bytes that were written to the channel and that its socket has not taken. */
    static long unsentBytes(Channel channel) {
        ChannelOutboundBuffer buffer = channel.unsafe().outboundBuffer();
        return buffer == null || buffer.isEmpty() ? 0 : buffer.totalPendingWriteBytes() - buffer.currentProgress();
    }

    void setWaiting(boolean waiting) {
        this.waiting = waiting;
        if (!waiting) progressed();
        else if (timer == null) schedule();
    }

    void received(int bytes) {
        receivedBytes += bytes;
        if (receivedBytes >= PROGRESS_BYTES_MIN) progressed();
    }

    void progressed() {
        seconds = 0;
        receivedBytes = 0;
    }

    void stop() {
        if (timer != null) timer.cancel(false);
    }

    private void schedule() {
        timer = channel.eventLoop().schedule(this::tick, 1, TimeUnit.SECONDS);
    }

    private void tick() {
        timer = null;
        if (!waiting) return;
        long unsent = unsentBytes(channel);
        if (unsent < unsentBytesBefore) progressed();
        unsentBytesBefore = unsent;
        if (++seconds > STALL_SECONDS) onStall.run();
        else schedule();
    }
}
