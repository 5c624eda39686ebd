package dev.cinnabar.replication.wire;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.replication.net.Allowance;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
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
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One connection between peers, on which either end may call the other or send it notices.
 *
 * <p>Any thread may use it, and what one thread sends arrives in order. Its handler runs, and its
 * futures complete, on the connection's event loop. It closes itself when the peer falls silent or
 * stops reading, so nothing waits on it without bound, and what it holds comes out of an {@link Allowance}.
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

    /** Refusals take memory too. A peer that has not read this many is cut off: sooner, if memory is short. */
    private static final int REFUSALS_UNSENT_MAX = 2 * CALLS_MAX;

    private static final int REFUSALS_UNSENT_WHEN_FULL_MAX = 256;
    /** A request of many short keys is several times larger once parsed, but by no more than this. */
    private static final int PARSED_GROWTH_BYTES_MAX = 1 << 20;

    private static final long ROOM_PAUSE_MILLIS = 20;
    private static final Logger LOG = LoggerFactory.getLogger(Session.class);

    private final Channel channel;
    private final long silenceNanos;
    private final Handler handler;
    private final Allowance allowance;
    private final Allowance.Account account;
    private final FrameDecoder decoder;
    private final Outbox outbox;
    private final Map<Integer, CompletableFuture<Message>> calls = new HashMap<>();

    private volatile long heardNanos;
    private int lastCall;
    private int serving;
    private int refusalsUnsent;
    private @Nullable String closeReason;

    /** For a connection that this node has opened. */
    public Session(Channel channel, Duration silence, Function<Session, Handler> handler) {
        this(channel, silence, Allowance.unlimited(), handler);
    }

    /** Call it on the channel's event loop. {@code silence} is how long the peer may send nothing. */
    public Session(Channel channel, Duration silence, Allowance allowance, Function<Session, Handler> handler) {
        this.channel = channel;
        this.silenceNanos = silence.toNanos();
        this.allowance = allowance;
        account = allowance.open();
        decoder = new FrameDecoder(FIRST_MESSAGE_BYTES_MAX, account.incoming);
        outbox = new Outbox(channel, account.outgoing, this::later, () -> close("the connection broke"));
        heardNanos = nowNanos();
        this.handler = handler.apply(this);
        channel.pipeline().addLast(new Hearing(), decoder, new Dispatch());
        ScheduledFuture<?> checks = channel.eventLoop()
                .scheduleWithFixedDelay(
                        this::check, Allowance.CHECK_MILLIS, Allowance.CHECK_MILLIS, TimeUnit.MILLISECONDS);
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
        write(Frames.notice(notice), false);
    }

    /** Sends a notice from {@link Frames#notice} without copying it. The allowance does not count its bytes. */
    public void send(ByteBuf encoded) {
        write(encoded.retainedDuplicate(), true);
    }

    /** Runs a task once the socket has taken all that was sent so far, or is closed. Call it on the event loop. */
    public void afterSent(Runnable task) {
        outbox.afterSent(task);
    }

    /** Runs a task once the allowance has room to send so much, or the socket is closed. Call it on the event loop. */
    public void whenRoomFor(long bytes, Runnable task) {
        if (!isOpen() || account.outgoing.hasRoom(bytes)) task.run();
        else channel.eventLoop().schedule(() -> whenRoomFor(bytes, task), ROOM_PAUSE_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** The bytes that have been sent but that the socket has not yet taken. */
    public long backlogBytes() {
        return outbox.bytes();
    }

    /** The time on its event loop. */
    public long nowNanos() {
        return channel.eventLoop().ticker().nanoTime();
    }

    public long silentNanos() {
        return nowNanos() - heardNanos;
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
            write(Frames.encode(Frames.REQUEST, call, request), false);
        }
    }

    private void serve(int call, Message request, int requestBytes) {
        long held = Allowance.OVERHEAD_BYTES + requestBytes + Math.min(5L * requestBytes, PARSED_GROWTH_BYTES_MAX);
        // Values are paid for before they are read, or the disk could fill memory faster than replies are refused.
        long promised = request instanceof ValueMessage.Fetch fetch ? fetch.bytes() : 0;
        if (serving >= CALLS_MAX || !account.incoming.hasRoom(held) || !canSend(promised)) {
            refuse(call, overloaded());
            return;
        }
        serving++;
        account.incoming.take(held);
        account.outgoing.take(promised);
        completedFuture(request)
                .thenCompose(handler::request)
                .whenComplete((reply, failure) -> onLoop(() -> {
                    serving--;
                    account.incoming.give(held);
                    account.outgoing.give(promised);
                    if (failure != null) failed(call, failure);
                    else if (promised > 0 ? backlogBytes() <= BACKLOG_BYTES_MAX : canSend(0)) reply(call, reply);
                    else refuse(call, overloaded());
                }));
    }

    private boolean canSend(long bytes) {
        return backlogBytes() <= BACKLOG_BYTES_MAX && account.outgoing.hasRoom(bytes);
    }

    private void reply(int call, Message reply) {
        if (isOpen()) write(Frames.encode(Frames.REPLY, call, reply), false);
    }

    private void failed(int call, Throwable failure) {
        if (!(CinnabarException.unwrap(failure) instanceof CinnabarException))
            LOG.error("a peer's request failed", failure);
        refuse(call, Message.Failure.of(failure));
    }

    private void refuse(int call, Message why) {
        int unsentMax = allowance.isFull() ? REFUSALS_UNSENT_WHEN_FULL_MAX : REFUSALS_UNSENT_MAX;
        if (refusalsUnsent >= unsentMax) channel.flush();
        if (refusalsUnsent >= unsentMax) close("it sends requests but reads no replies");
        if (!isOpen() || closeReason != null) return;
        ByteBuf frames = Frames.encode(Frames.REPLY, call, why);
        outbox.expect(frames);
        refusalsUnsent++;
        outbox.add(frames, false).addListener(done -> refusalsUnsent--);
    }

    private void write(ByteBuf frames, boolean shared) {
        outbox.expect(frames);
        if (!onLoop(() -> outbox.add(frames, shared))) frames.release();
    }

    private void check() {
        if (silentNanos() > silenceNanos)
            close("it was silent for " + TimeUnit.NANOSECONDS.toSeconds(silenceNanos) + " s");
        String stall = account.check(decoder.isMidMessage(), backlogBytes() > 0);
        if (stall != null) close(stall);
    }

    private void ended() {
        String reason = closeReason == null ? "it closed the connection" : closeReason;
        List<CompletableFuture<Message>> unanswered = List.copyOf(calls.values());
        calls.clear();
        handler.closed(reason);
        unanswered.forEach(reply -> reply.completeExceptionally(unavailable(reason)));
    }

    private static Message overloaded() {
        return new Message.Failure(ErrorCode.OVERLOADED, "too much is under way there; retry shortly");
    }

    private static CinnabarException unavailable(String why) {
        return new CinnabarException(ErrorCode.UNAVAILABLE, why);
    }

    /** Any byte shows that the peer is alive, even in the middle of a long message. */
    private final class Hearing extends ChannelInboundHandlerAdapter {
        @Override
        public void channelRead(ChannelHandlerContext context, Object bytes) {
            heardNanos = nowNanos();
            context.fireChannelRead(bytes);
        }
    }

    private final class Dispatch extends ChannelInboundHandlerAdapter {
        @Override
        public void channelRead(ChannelHandlerContext context, Object decoded) {
            if (!channel.isOpen()) return;
            if (decoded instanceof FrameDecoder.Received received) take(received);
            else passedOver((FrameDecoder.PassedOver) decoded);
        }

        private void take(FrameDecoder.Received received) {
            Message message = received.message();
            int call = received.call();
            if (received.kind() == Frames.REQUEST) {
                if (message != null) serve(call, message, decoder.receivedBytes());
                else
                    refuse(
                            call,
                            new Message.Failure(ErrorCode.BAD_REQUEST, "it does not know that request; upgrade it"));
            } else if (received.kind() == Frames.REPLY) {
                CompletableFuture<Message> reply = calls.remove(call);
                if (reply != null && message != null) reply.complete(message);
                else if (reply != null)
                    reply.completeExceptionally(unavailable("its reply is of an unknown kind; upgrade this node"));
            } else if (message != null) {
                handler.notice(message);
            }
        }

        /** Whoever waits for a call is told. Nobody would learn that a notice was lost. */
        private void passedOver(FrameDecoder.PassedOver message) {
            if (message.kind() == Frames.REQUEST) {
                refuse(message.call(), overloaded());
            } else if (message.kind() == Frames.REPLY) {
                CompletableFuture<Message> reply = calls.remove(message.call());
                if (reply != null) reply.complete(overloaded());
            } else {
                close("there is no room for what it sends");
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
