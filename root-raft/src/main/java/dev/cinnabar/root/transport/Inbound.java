package dev.cinnabar.root.transport;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.replication.net.Allowance;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import java.io.IOException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A connection that someone else opened: admits a member, and answers its calls. */
final class Inbound extends SimpleChannelInboundHandler<Frame> {
    private final Identity identity;
    private final Receiver receiver;
    private final Allowance.Account account;
    private final FrameCodec codec;
    private final Consumer<String> complaints;
    private Address.@Nullable Tcp member;
    private long heardNanos;
    private int repliesUnsent;

    Inbound(Identity identity, Receiver receiver, Allowance allowance, Consumer<String> complaints) {
        this.identity = identity;
        this.receiver = receiver;
        this.complaints = complaints;
        account = allowance.open();
        codec = new FrameCodec(account.incoming);
    }

    /** Call it on the channel's event loop. */
    void serve(Channel channel) {
        channel.pipeline().addLast(codec, this);
        long openedNanos = channel.eventLoop().ticker().nanoTime();
        heardNanos = openedNanos;
        Runnable check = () -> {
            if (member == null) {
                if (channel.eventLoop().ticker().nanoTime() - openedNanos > Transport.HANDSHAKE_NANOS) channel.close();
                return;
            }
            String stall = account.check(codec.isMidFrame(), repliesUnsent > 0);
            if (stall != null) drop(channel, stall);
        };
        var checks = channel.eventLoop()
                .scheduleWithFixedDelay(check, Allowance.CHECK_MILLIS, Allowance.CHECK_MILLIS, TimeUnit.MILLISECONDS);
        channel.closeFuture().addListener(closed -> checks.cancel(false));
    }

    boolean isMember() {
        return member != null;
    }

    /** When its last frame came, or it was opened. */
    long heardNanos() {
        return heardNanos;
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, Frame frame) {
        heardNanos = context.executor().ticker().nanoTime();
        if (member == null) {
            greet(context, frame);
            return;
        }
        identity.admit(member, frame);
        long call = frame.call();
        receiver.receive(new Caller(member, frame.database() != null), frame.packet(), reply -> {
            if (call == Frame.NO_CALL) return;
            try {
                if (context.executor().inEventLoop()) reply(context, call, reply);
                else context.executor().execute(() -> reply(context, call, reply));
            } catch (RejectedExecutionException stopping) {
                // The connection has gone with the thread.
            }
        });
    }

    private void reply(ChannelHandlerContext context, long call, Packet reply) {
        long cost = (long) reply.length() + Allowance.OVERHEAD_BYTES;
        if (!account.outgoing.hasRoom(cost)) {
            drop(context.channel(), "too many replies are waiting to be read");
            return;
        }
        account.outgoing.take(cost);
        repliesUnsent++;
        context.writeAndFlush(identity.frame(call, reply)).addListener(sent -> {
            repliesUnsent--;
            account.outgoing.give(cost);
            account.outgoing.progressed();
        });
    }

    /** The member only sees its connection end, so this log is the one place that can say why. */
    private void drop(Channel channel, String why) {
        complaints.accept(
                "closed the connection from Raft member %s: %s; check it and the network to it".formatted(member, why));
        channel.close();
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        if (member != null) receiver.hungUp(member);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
        if (!(failure instanceof IOException)) {
            String why = CinnabarException.describe(failure);
            complaints.accept("refused a Raft connection from %s: %s"
                    .formatted(context.channel().remoteAddress(), why));
            var refusal = new Packet(Kind.REFUSAL, new ByteWriter().text(why).toBytes());
            context.writeAndFlush(identity.frame(Frame.NO_CALL, refusal));
        }
        context.close();
    }

    private void greet(ChannelHandlerContext context, Frame frame) {
        if (frame.packet().kind() != Kind.HELLO) {
            throw new CinnabarException(ErrorCode.DAMAGED, "it did not say which member it is");
        }
        member = identity.admit(frame);
        codec.allow(Transport.BODY_BYTES_MAX);
        context.writeAndFlush(identity.frame(Frame.NO_CALL, new Packet(Kind.WELCOME, new byte[0])));
    }
}
