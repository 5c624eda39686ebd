package dev.cinnabar.replication.net;

import dev.cinnabar.core.Address;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerDomainSocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.channel.unix.DomainSocketAddress;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetSocketAddress;
import java.net.UnixDomainSocketAddress;
import java.util.concurrent.TimeUnit;

/** A group of event loops: on epoll where the platform has it, and otherwise on NIO. */
public final class Network implements AutoCloseable {
    private static final int CONNECT_TIMEOUT_MILLIS = 3000;

    private final boolean epoll = Epoll.isAvailable();
    private final EventLoopGroup loops;

    public Network(String threadName, int threads) {
        loops = new MultiThreadIoEventLoopGroup(
                threads,
                new DefaultThreadFactory(threadName, true),
                epoll ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
    }

    /** Loops of their own, for connections that are made just as this network makes them. */
    public Network sibling(String threadName, int threads) {
        return new Network(threadName, threads);
    }

    public EventLoopGroup loops() {
        return loops;
    }

    /**
     * Takes the address, or fails with {@code CANNOT_START}. Clients wait in the backlog until
     * {@link Listener#serve}, so a node can claim all its addresses before it touches its data.
     */
    public Listener bind(Address address) {
        var bootstrap = new ServerBootstrap().group(loops);
        if (address instanceof Address.Unix unix) {
            SocketFile.claim(unix.path());
            if (epoll) {
                bootstrap.channel(EpollServerDomainSocketChannel.class);
                return new Listener(
                        bootstrap, address, new DomainSocketAddress(unix.path().toString()));
            }
            bootstrap.channel(NioServerDomainSocketChannel.class);
            return new Listener(bootstrap, address, UnixDomainSocketAddress.of(unix.path()));
        }
        var tcp = (Address.Tcp) address;
        bootstrap.channel(epoll ? EpollServerSocketChannel.class : NioServerSocketChannel.class);
        bootstrap.option(ChannelOption.SO_REUSEADDR, true).childOption(ChannelOption.SO_KEEPALIVE, true);
        return new Listener(bootstrap, address, new InetSocketAddress(tcp.host(), tcp.port()));
    }

    /** Opens a TCP connection. The caller resolves the name, because that may block. */
    public ChannelFuture connect(InetSocketAddress resolved, ChannelHandler handler) {
        return new Bootstrap()
                .group(loops)
                .channel(epoll ? EpollSocketChannel.class : NioSocketChannel.class)
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_TIMEOUT_MILLIS)
                .disableResolver()
                .handler(handler)
                .connect(resolved);
    }

    @Override
    public void close() {
        loops.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly(5, TimeUnit.SECONDS);
    }
}
