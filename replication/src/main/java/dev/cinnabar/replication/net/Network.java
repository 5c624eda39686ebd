package dev.cinnabar.replication.net;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioChannelOption;
import io.netty.channel.socket.nio.NioServerDomainSocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.channel.unix.DomainSocketAddress;
import io.netty.channel.unix.UnixChannelOption;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A group of event loops: on epoll where the platform has it, and otherwise on NIO. If it has {@link Tls},
 * all that it connects or binds is between nodes, under mutual TLS, and its users see only the plain bytes.
 */
public class Network implements AutoCloseable {
    private static final int CONNECT_TIMEOUT_MILLIS = 3000;

    private final boolean epoll = Epoll.isAvailable();
    private final EventLoopGroup loops;
    private final @Nullable Tls tls;

    public Network(String threadName, int threads) {
        this(threadName, threads, null);
    }

    public Network(String threadName, int threads, @Nullable Tls tls) {
        this.tls = tls;
        loops = new MultiThreadIoEventLoopGroup(
                threads,
                new DefaultThreadFactory(threadName, true),
                epoll ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
    }

    /** For a simulation, which brings its own loops and overrides {@link #connect}. */
    protected Network(EventLoopGroup loops) {
        this.loops = loops;
        tls = null;
    }

    /** Loops of their own, for connections that are made just as this network makes them. */
    public Network sibling(String threadName, int threads) {
        return new Network(threadName, threads, tls);
    }

    public EventLoopGroup loops() {
        return loops;
    }

    /**
     * Takes the address, or fails with {@code CANNOT_START}. Clients wait in the backlog until
     * {@link Listener#serve}, so a node can claim all its addresses before it touches its data.
     */
    public Listener bind(Address address) {
        if (address instanceof Address.Unix unix) return bind(unix, SocketAccess.BY_UMASK, Tenure.SOLE);
        return bind((Address.Tcp) address, new Reception(tls, Reception.Callers.NODES), false);
    }

    /** Binds a port for clients, who need no certificate but may show one. It is plain if {@code clientTls} is null. */
    public Listener bindForClients(Address.Tcp address, @Nullable Tls clientTls, Tenure tenure) {
        var reception = new Reception(clientTls, Reception.Callers.CLIENTS);
        // A port that can be shared is bound even if another node shares it, so it is first tried without.
        if (tenure == Tenure.FIRST) bind(address, reception, false).close();
        return bind(address, reception, tenure != Tenure.SOLE);
    }

    /** A Unix socket never has TLS: its permissions say who may connect. */
    public Listener bind(Address.Unix address, SocketAccess access, Tenure tenure) {
        var bootstrap = new ServerBootstrap()
                .group(loops)
                .channel(epoll ? EpollServerDomainSocketChannel.class : NioServerDomainSocketChannel.class);
        return SocketFile.create(address, access, tenure, path -> {
            SocketAddress socket = epoll ? new DomainSocketAddress(path.toString()) : UnixDomainSocketAddress.of(path);
            return new Listener(bootstrap, address, socket, Seats.Kind.CLIENT, channel -> {});
        });
    }

    private Listener bind(Address.Tcp address, Reception reception, boolean shared) {
        var bootstrap = new ServerBootstrap()
                .group(loops)
                .channel(epoll ? EpollServerSocketChannel.class : NioServerSocketChannel.class)
                .option(ChannelOption.SO_REUSEADDR, true)
                .childOption(ChannelOption.SO_KEEPALIVE, true);
        if (shared)
            bootstrap.option(
                    epoll ? UnixChannelOption.SO_REUSEPORT : NioChannelOption.of(StandardSocketOptions.SO_REUSEPORT),
                    true);
        return new Listener(
                bootstrap,
                address,
                new InetSocketAddress(address.host(), address.port()),
                reception.kind(),
                reception::receive);
    }

    /**
     * Opens a TCP connection; with TLS, the future also covers the handshake. The caller resolves the name,
     * because that may block, and leaves it in {@code resolved}: the certificate must be for that name.
     */
    public ChannelFuture connect(InetSocketAddress resolved, ChannelHandler handler) {
        ChannelFuture connecting = new Bootstrap()
                .group(loops)
                .channel(epoll ? EpollSocketChannel.class : NioSocketChannel.class)
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_TIMEOUT_MILLIS)
                .disableResolver()
                .handler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        if (tls == null) channel.pipeline().addLast(new PlainCall());
                        else TlsCall.install(channel, tls, resolved);
                        channel.pipeline().addLast(handler);
                    }
                })
                .connect(resolved);
        return tls == null ? connecting : TlsCall.afterHandshake(connecting);
    }

    /** Words the failure of a {@link #connect} for an operator; Netty's own message names a system call. */
    public static String whyNotConnected(Throwable cause) {
        return cause instanceof ConnectException ? "nothing answers there" : CinnabarException.describe(cause);
    }

    @Override
    public void close() {
        loops.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly(5, TimeUnit.SECONDS);
    }
}
