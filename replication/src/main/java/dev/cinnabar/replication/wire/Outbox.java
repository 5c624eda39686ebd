package dev.cinnabar.replication.wire;

import dev.cinnabar.replication.net.Allowance;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** What a {@link Session} has sent and its socket has not yet taken. Confined to the event loop, but for its count. */
final class Outbox {
    private final Channel channel;
    private final Allowance.Share share;
    private final Executor later;
    private final Runnable onBreak;
    private final AtomicLong bytes = new AtomicLong();

    private @Nullable ChannelFuture lastWrite;
    private boolean flushDue;

    Outbox(Channel channel, Allowance.Share share, Executor later, Runnable onBreak) {
        this.channel = channel;
        this.share = share;
        this.later = later;
        this.onBreak = onBreak;
    }

    long bytes() {
        return bytes.get();
    }

    /** Counts frames that are on their way to {@link #add}. Any thread may call it. */
    void expect(ByteBuf frames) {
        bytes.addAndGet(costOf(frames));
    }

    /**
     * Whatever the event loop sends in one turn goes out in one system call.
     *
     * @param shared whether the same bytes go to many peers, and so are not this one's to pay for
     */
    ChannelFuture add(ByteBuf frames, boolean shared) {
        long cost = costOf(frames);
        long price = shared ? Allowance.OVERHEAD_BYTES : cost;
        share.take(price);
        while (frames.readableBytes() > Allowance.PROGRESS_BYTES) {
            channel.write(frames.readRetainedSlice(Allowance.PROGRESS_BYTES)).addListener(done -> share.progressed());
        }
        ChannelFuture written = channel.write(frames).addListener(done -> {
            bytes.addAndGet(-cost);
            share.give(price);
            share.progressed();
            if (!done.isSuccess()) onBreak.run();
        });
        lastWrite = written;
        if (!flushDue) {
            flushDue = true;
            later.execute(this::flush);
        }
        return written;
    }

    /** Runs a task, in a turn of its own, once the socket has taken all that it was given so far or is closed. */
    void afterSent(Runnable task) {
        if (lastWrite == null) later.execute(task);
        else lastWrite.addListener(done -> later.execute(task));
    }

    private void flush() {
        flushDue = false;
        channel.flush();
    }

    private static long costOf(ByteBuf frames) {
        return (long) frames.readableBytes() + Allowance.OVERHEAD_BYTES;
    }
}
