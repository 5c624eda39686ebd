package dev.cinnabar.root.transport;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A connection that someone else opened: admits a member, and answers its calls. */
final class Inbound extends SimpleChannelInboundHandler<Frame> {
    private final Identity identity;
    private final Receiver receiver;
    private final FrameCodec codec;
    private final Consumer<String> complaints;
    private Address.@Nullable Tcp member;

    Inbound(Identity identity, Receiver receiver, FrameCodec codec, Consumer<String> complaints) {
        this.identity = identity;
        this.receiver = receiver;
        this.codec = codec;
        this.complaints = complaints;
    }

    @Override
    public void handlerAdded(ChannelHandlerContext context) {
        Runnable dropIfSilent = () -> {
            if (member == null) context.close();
        };
        var timeout = context.executor().schedule(dropIfSilent, Transport.HANDSHAKE_NANOS, TimeUnit.NANOSECONDS);
        context.channel().closeFuture().addListener(closed -> timeout.cancel(false));
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, Frame frame) {
        if (member == null) {
            greet(context, frame);
            return;
        }
        identity.admit(member, frame);
        long call = frame.call();
        receiver.receive(new Caller(member, frame.database() != null), frame.packet(), reply -> {
            if (call == Frame.NO_CALL) return;
            if (context.channel().isWritable()) context.writeAndFlush(identity.frame(call, reply));
            else context.close();
        });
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
