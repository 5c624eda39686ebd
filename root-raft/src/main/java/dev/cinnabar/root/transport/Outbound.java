package dev.cinnabar.root.transport;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.CinnabarException;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;

/** A connection that this member opened: greets the other, and passes its replies to a {@link Link}. */
final class Outbound extends SimpleChannelInboundHandler<Frame> {
    private final Identity identity;
    private final Address.Tcp member;
    private final FrameCodec codec;
    private final Link link;
    private String ending = "it closed the connection";

    Outbound(Identity identity, Address.Tcp member, FrameCodec codec, Link link) {
        this.identity = identity;
        this.member = member;
        this.codec = codec;
        this.link = link;
    }

    @Override
    public void channelActive(ChannelHandlerContext context) {
        context.writeAndFlush(identity.greeting(member));
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, Frame frame) {
        identity.admit(member, frame);
        switch (frame.packet().kind()) {
            case WELCOME -> {
                codec.allow(Transport.BODY_BYTES_MAX);
                link.welcomed(context.channel());
            }
            case REFUSAL -> {
                ending =
                        "it refuses: " + printable(new ByteReader(frame.packet().body(), "a refusal").text());
                context.close();
            }
            default -> link.replied(frame);
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        link.ended(context.channel(), ending);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
        ending = CinnabarException.describe(failure);
        context.close();
    }

    /** A refusal is too long to quote whole, and a member writes it in plain ASCII. */
    private static String printable(String text) {
        return text.replaceAll("[^ -~]", "?");
    }
}
