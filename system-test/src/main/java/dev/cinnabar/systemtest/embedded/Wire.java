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
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

/** A TCP relay on loopback that stands in for a bad network. */
public final class Wire implements AutoCloseable {
    private final Network network;
    private final InetSocketAddress target;
    private final Listener listener;
    private final Side callers = new Side();
    private final Side targets = new Side();
    private final LongAdder bytes = new LongAdder();
    private volatile long delayNanos;

    public Wire(Network network, Address.Tcp target) {
        this(network, new Address.Tcp("127.0.0.1", 0), target);
    }

    public Wire(Network network, Address.Tcp entrance, Address.Tcp target) {
        this.network = network;
        this.target = new InetSocketAddress(target.host(), target.port());
        listener = network.bind(entrance);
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
        targets.hold(true);
    }

    public void release() {
        targets.hold(false);
    }

    /** Holds or releases each direction, and delays what passes in either. */
    public void shape(boolean holdCallers, boolean holdTarget, Duration delay) {
        delayNanos = delay.toNanos();
        callers.hold(holdCallers);
        targets.hold(holdTarget);
    }

    /** Breaks the connections that are open. New ones are let through. */
    public void cut() {
        targets.channels.forEach(Channel::close);
    }

    @Override
    public void close() {
        listener.close();
    }

    private void accept(Channel near) {
        near.config().setAutoRead(false);
        ChannelFuture connecting = network.connect(target, new Forward(near));
        Channel far = connecting.channel();
        connecting.addListener(done -> {
            near.pipeline().addLast(new Forward(far));
            near.closeFuture().addListener(closed -> far.close());
            far.closeFuture().addListener(closed -> near.close());
            targets.add(far);
            callers.add(near);
        });
    }

    /** The connections at one end. */
    private static final class Side {
        private final Set<Channel> channels = ConcurrentHashMap.newKeySet();
        private volatile boolean holding;

        void add(Channel channel) {
            channels.add(channel);
            channel.closeFuture().addListener(closed -> channels.remove(channel));
            channel.eventLoop().execute(() -> obey(channel));
        }

        void hold(boolean hold) {
            holding = hold;
            for (Channel channel : channels)
                channel.eventLoop().submit(() -> obey(channel)).awaitUninterruptibly();
        }

        private void obey(Channel channel) {
            channel.config().setAutoRead(!holding);
        }
    }

    private final class Forward extends ChannelInboundHandlerAdapter {
        private final Channel to;
        /** Each has a timer, which sends the oldest: so the order is kept when the delay shrinks. */
        private final Queue<Object> delayed = new ArrayDeque<>();

        Forward(Channel to) {
            this.to = to;
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object message) {
            bytes.add(((ByteBuf) message).readableBytes());
            long delay = delayNanos;
            if (delay == 0 && delayed.isEmpty()) {
                to.writeAndFlush(message);
                return;
            }
            delayed.add(message);
            context.executor().schedule(() -> to.writeAndFlush(delayed.remove()), delay, TimeUnit.NANOSECONDS);
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable broken) {
            context.close();
        }
    }
}
