package dev.cinnabar.replication.wire;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.log.LogRecord;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.DecoderException;
import io.netty.util.concurrent.ScheduledFuture;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One connection between peers, on which either end may call the other or send it notices.
 *
 * <p>Any thread may use it, and what one thread sends arrives in order. Its handler runs, and its
 * futures complete, on the connection's event loop. It closes itself when the peer falls silent or
 * stops reading, so nothing waits on it, or piles up in it, without bound.
 */
public final class Session {
    /** None of these may block. */
    public interface Handler {
        CompletableFuture<? extends Message> request(Message request);

        void notice(Message notice);

        void closed(String reason);
    }

    /** Room for a {@link Message.Hello}; a stranger can make a node hold no more. */
    private static final int FIRST_MESSAGE_BYTES_MAX = 4096;

    private static final int CALLS_MAX = 4096;
    /** Past this, replies give way to refusals. It is more than the log's window and one fetch together. */
    private static final long BACKLOG_BYTES_MAX = 16 << 20;

    private static final long STALL_NANOS = TimeUnit.SECONDS.toNanos(30);
    private static final long CHECK_MILLIS = 500;
    private static final Logger LOG = LoggerFactory.getLogger(Session.class);

    private final Channel channel;
    private final long silenceNanos;
    private final Handler handler;
    private final FrameDecoder decoder = new FrameDecoder(FIRST_MESSAGE_BYTES_MAX);
    private final Map<Integer, CompletableFuture<Message>> calls = new HashMap<>();
    private final AtomicLong backlogBytes = new AtomicLong();
    private volatile long heardNanos = System.nanoTime();
    private long sentNanos = System.nanoTime();
    private int lastCall;
    private int serving;
    private boolean flushDue;
    private @Nullable String closeReason;

    /** Call it on the channel's event loop. {@code silence} is how long the peer may send nothing. */
    public Session(Channel channel, Duration silence, Function<Session, Handler> handler) {
        this.channel = channel;
        this.silenceNanos = silence.toNanos();
        this.handler = handler.apply(this);
        channel.pipeline().addLast(new Hearing(), decoder, new Dispatch());
        ScheduledFuture<?> checks = channel.eventLoop()
                .scheduleWithFixedDelay(this::check, CHECK_MILLIS, CHECK_MILLIS, TimeUnit.MILLISECONDS);
        channel.closeFuture().addListener(closed -> {
            checks.cancel(false);
            // TLS closes a channel first and reports why afterwards, in the same turn.
            if (!later(this::ended)) ended();
        });
    }

    /** Raises the bound on messages from the peer, once it has said who it is. Call it on the event loop. */
    public void allowMessagesOf(int bytes) {
        decoder.allow(bytes);
    }

    /** Fails with a {@link CinnabarException}: the peer's refusal, or {@code UNAVAILABLE}. */
    public <T extends Message> CompletableFuture<T> call(Message request, Class<T> replyType, Duration timeout) {
        var reply = new CompletableFuture<Message>();
        CompletableFuture<T> typed = reply.thenApply(message -> {
            if (message instanceof Message.Failure failure) throw failure.toException();
            if (replyType.isInstance(message)) return replyType.cast(message);
            throw unavailable("it sent the wrong kind of reply");
        });
        if (!onLoop(() -> startCall(request, reply, timeout)))
            reply.completeExceptionally(unavailable("this node is stopping"));
        return typed;
    }

    public void send(Message notice) {
        write(Frames.notice(notice));
    }

    /** Sends a notice from {@link Frames#notice} without copying it. */
    public void send(ByteBuf encoded) {
        write(encoded.retainedDuplicate());
    }

    /** The bytes that have been sent but that the socket has not yet taken. */
    public long backlogBytes() {
        return backlogBytes.get();
    }

    public long silentNanos() {
        return System.nanoTime() - heardNanos;
    }

    public boolean isOpen() {
        return channel.isOpen();
    }

    public InetSocketAddress remoteAddress() {
        return (InetSocketAddress) channel.remoteAddress();
    }

    /** Runs a task on the event loop, at once if this is it. False if the loop has stopped. */
    public boolean onLoop(Runnable task) {
        if (!channel.eventLoop().inEventLoop()) return later(task);
        task.run();
        return true;
    }

    /** Runs a task on the event loop, after whatever that is doing. False if the loop has stopped. */
    public boolean later(Runnable task) {
        try {
            channel.eventLoop().execute(task);
            return true;
        } catch (RejectedExecutionException e) {
            return false;
        }
    }

    public void close(String reason) {
        onLoop(() -> {
            if (closeReason == null) closeReason = reason;
            channel.flush().close();
        });
    }

    private void startCall(Message request, CompletableFuture<Message> reply, Duration timeout) {
        if (!channel.isOpen()) {
            reply.completeExceptionally(unavailable("the connection is closed"));
        } else if (calls.size() >= CALLS_MAX || backlogBytes() > BACKLOG_BYTES_MAX) {
            reply.complete(overloaded());
        } else {
            int call = ++lastCall;
            calls.put(call, reply);
            ScheduledFuture<?> expiry = channel.eventLoop()
                    .schedule(
                            () -> {
                                calls.remove(call);
                                reply.completeExceptionally(
                                        unavailable("it did not answer in " + timeout.toMillis() + " ms"));
                            },
                            timeout.toNanos(),
                            TimeUnit.NANOSECONDS);
            reply.whenComplete((message, failure) -> expiry.cancel(false));
            write(Frames.encode(Frames.REQUEST, call, request));
        }
    }

    private void serve(int call, @Nullable Message request) {
        if (request == null) {
            reply(call, new Message.Failure(ErrorCode.BAD_REQUEST, "it does not know that request; upgrade it"));
        } else if (serving >= CALLS_MAX || backlogBytes() > BACKLOG_BYTES_MAX) {
            reply(call, overloaded());
        } else {
            serving++;
            completedFuture(request)
                    .thenCompose(handler::request)
                    .whenComplete((reply, failure) -> onLoop(() -> {
                        serving--;
                        if (failure != null && !(CinnabarException.unwrap(failure) instanceof CinnabarException)) {
                            LOG.error("a peer's request failed", failure);
                        }
                        if (failure != null) reply(call, Message.Failure.of(failure));
                        else reply(call, backlogBytes() > BACKLOG_BYTES_MAX ? overloaded() : reply);
                    }));
        }
    }

    private void reply(int call, Message reply) {
        if (backlogBytes() > BACKLOG_BYTES_MAX + LogRecord.BYTES_MAX) close("it sends requests but reads no replies");
        else write(Frames.encode(Frames.REPLY, call, reply));
    }

    private void write(ByteBuf frames) {
        // A tiny buffer holds more memory than its bytes.
        long cost = frames.readableBytes() + 256L;
        backlogBytes.addAndGet(cost);
        if (!onLoop(() -> enqueue(frames, cost))) frames.release();
    }

    /** Whatever the event loop sends in one turn goes out in one system call. */
    private void enqueue(ByteBuf frames, long cost) {
        channel.write(frames).addListener(done -> {
            backlogBytes.addAndGet(-cost);
            sentNanos = System.nanoTime();
            if (!done.isSuccess()) close("the connection broke");
        });
        if (flushDue) return;
        flushDue = later(() -> {
            flushDue = false;
            channel.flush();
        });
    }

    private void check() {
        if (silentNanos() > silenceNanos)
            close("it was silent for " + TimeUnit.NANOSECONDS.toSeconds(silenceNanos) + " s");
        if (backlogBytes() == 0) sentNanos = System.nanoTime();
        else if (System.nanoTime() - sentNanos > STALL_NANOS) close("it has stopped reading");
    }

    private void ended() {
        String reason = closeReason == null ? "it closed the connection" : closeReason;
        List<CompletableFuture<Message>> unanswered = List.copyOf(calls.values());
        calls.clear();
        handler.closed(reason);
        unanswered.forEach(reply -> reply.completeExceptionally(unavailable(reason)));
    }

    private static Message overloaded() {
        return new Message.Failure(ErrorCode.OVERLOADED, "too much is under way on the connection");
    }

    private static CinnabarException unavailable(String why) {
        return new CinnabarException(ErrorCode.UNAVAILABLE, why);
    }

    /** Any byte shows that the peer is alive, even in the middle of a long message. */
    private final class Hearing extends ChannelInboundHandlerAdapter {
        @Override
        public void channelRead(ChannelHandlerContext context, Object bytes) {
            heardNanos = System.nanoTime();
            context.fireChannelRead(bytes);
        }
    }

    private final class Dispatch extends SimpleChannelInboundHandler<FrameDecoder.Received> {
        @Override
        protected void channelRead0(ChannelHandlerContext context, FrameDecoder.Received received) {
            if (!channel.isOpen()) return;
            Message message = received.message();
            if (received.kind() == Frames.REQUEST) {
                serve(received.call(), message);
            } else if (received.kind() == Frames.REPLY) {
                CompletableFuture<Message> reply = calls.remove(received.call());
                if (reply != null && message != null) reply.complete(message);
                else if (reply != null)
                    reply.completeExceptionally(unavailable("its reply is of an unknown kind; upgrade this node"));
            } else if (message != null) {
                handler.notice(message);
            }
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
            Throwable cause =
                    failure instanceof DecoderException && failure.getCause() != null ? failure.getCause() : failure;
            if (!(cause instanceof CinnabarException || cause instanceof IOException))
                LOG.error("a peer connection failed", cause);
            close(CinnabarException.describe(cause));
        }
    }
}
