package dev.cinnabar.systemtest.embedded;

import dev.cinnabar.core.Address;
import dev.cinnabar.replication.net.Listener;
import dev.cinnabar.replication.net.Network;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.net.InetSocketAddress;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;

/** A TCP relay on loopback that stands in for a bad network. */
public final class Wire implements AutoCloseable {
    private final Network network;
    private final InetSocketAddress target;
    private final Listener listener;
    /** The connections to the target. */
    private final Set<Channel> far = ConcurrentHashMap.newKeySet();

    private final LongAdder bytes = new LongAdder();
    private volatile boolean holding;

    public Wire(Network network, Address.Tcp target) {
        this.network = network;
        this.target = new InetSocketAddress(target.host(), target.port());
        listener = network.bind(new Address.Tcp("127.0.0.1", 0));
        listener.serve(this::accept);
    }

    public Address.Tcp address() {
        return (Address.Tcp) listener.address();
    }

    /** All that has passed, in both directions. */
    public long bytes() {
        return bytes.sum();
    }

    /** Stops reading what the target sends, as a frozen host would. Nothing is lost, and the other direction goes on. */
    public void hold() {
        holding = true;
        for (Channel channel : far)
            channel.eventLoop()
                    .submit(() -> channel.config().setAutoRead(false))
                    .awaitUninterruptibly();
    }

    public void release() {
        holding = false;
        far.forEach(channel -> channel.config().setAutoRead(true));
    }

    /** Breaks the connections that are open. New ones are let through. */
    public void cut() {
        far.forEach(Channel::close);
    }

    @Override
    public void close() {
        listener.close();
    }

    private void accept(Channel near) {
        near.config().setAutoRead(false);
        ChannelFuture connecting = network.connect(target, new Forward(near));
        Channel channel = connecting.channel();
        connecting.addListener(done -> {
            far.add(channel);
            channel.config().setAutoRead(!holding);
            near.closeFuture().addListener(closed -> channel.close());
            channel.closeFuture().addListener(closed -> {
                far.remove(channel);
                near.close();
            });
            near.pipeline().addLast(new Forward(channel));
            near.config().setAutoRead(true);
        });
    }

    private final class Forward extends ChannelInboundHandlerAdapter {
        private final Channel to;

        Forward(Channel to) {
            this.to = to;
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object message) {
            bytes.add(((ByteBuf) message).readableBytes());
            to.writeAndFlush(message);
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable broken) {
            context.close();
        }
    }
}
