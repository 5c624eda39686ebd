package dev.cinnabar.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cinnabar.gateway.flow.Budget;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** A gateway on a free loopback port, on the transport that a node would use. */
public final class Server implements AutoCloseable {
    private final EventLoopGroup loops = new MultiThreadIoEventLoopGroup(
            1, Epoll.isAvailable() ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
    private final List<Socket> clients = new CopyOnWriteArrayList<>();
    private final InetSocketAddress address;

    public Server(Consumer<Channel> gateway) {
        address = (InetSocketAddress) new ServerBootstrap()
                .group(loops)
                .channel(Epoll.isAvailable() ? EpollServerSocketChannel.class : NioServerSocketChannel.class)
                .childOption(ChannelOption.SO_SNDBUF, 64 << 10) // So that a large reply always has to wait.
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        gateway.accept(channel);
                    }
                })
                .bind(InetAddress.getLoopbackAddress(), 0)
                .syncUninterruptibly()
                .channel()
                .localAddress();
    }

    public int port() {
        return address.getPort();
    }

    public Socket connect() throws IOException {
        var socket = new Socket();
        clients.add(socket);
        socket.setReceiveBufferSize(64 << 10);
        socket.setSoTimeout(60_000);
        socket.connect(address);
        return socket;
    }

    /** As {@code printf ... | nc} does it: sends all, closes its sending half, and reads to the end. */
    public String exchange(String request) throws IOException {
        try (Socket socket = connect()) {
            socket.getOutputStream().write(Wire.bytes(request));
            socket.shutdownOutput();
            return Wire.text(socket.getInputStream().readAllBytes());
        }
    }

    public void disconnectAll() throws IOException {
        for (Socket client : clients) client.close();
    }

    /** Every test ends by showing that clients who have left hold nothing. */
    @Override
    public void close() throws IOException {
        disconnectAll();
        try {
            await().pollDelay(Duration.ZERO)
                    .atMost(Duration.ofSeconds(20))
                    .untilAsserted(() -> assertThat(Budget.REQUESTS.heldBytes() + Budget.REPLIES.heldBytes())
                            .isZero());
        } finally {
            loops.shutdownGracefully(0, 5, TimeUnit.SECONDS).syncUninterruptibly();
        }
    }
}
