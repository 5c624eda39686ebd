package dev.cinnabar.replication.net;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.util.concurrent.ImmediateEventExecutor;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/** A bound address and the connections accepted on it. */
public final class Listener implements Port, AutoCloseable {
    private final ChannelGroup connections = new DefaultChannelGroup(ImmediateEventExecutor.INSTANCE, true);
    private final AtomicBoolean closed = new AtomicBoolean();
    private final Doorkeeper doorkeeper;
    private final Consumer<Channel> reception;
    private final Channel server;
    private final Address address;
    private volatile Consumer<Channel> initializer = Channel::close;

    /** {@code reception} sets up what lies beneath the protocol, on each new connection. */
    Listener(
            ServerBootstrap bootstrap,
            Address asked,
            SocketAddress socketAddress,
            Seats.Kind kind,
            Consumer<Channel> reception) {
        doorkeeper = new Doorkeeper(asked, kind);
        this.reception = reception;
        if (socketAddress instanceof InetSocketAddress inet && inet.isUnresolved()) {
            throw cannotListen(asked, "its host name does not resolve; check the spelling or use an IP address");
        }
        ChannelFuture bound = bootstrap
                .option(ChannelOption.AUTO_READ, false)
                .handler(doorkeeper)
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        accept(channel);
                    }
                })
                .bind(socketAddress)
                .awaitUninterruptibly();
        if (!bound.isSuccess()) throw cannotListen(asked, explain(bound.cause()));
        server = bound.channel();
        address = asked instanceof Address.Tcp tcp && server.localAddress() instanceof InetSocketAddress local
                ? new Address.Tcp(tcp.host(), local.getPort())
                : asked;
    }

    /** As it was asked for, with the real port in place of port 0. */
    @Override
    public Address address() {
        return address;
    }

    @Override
    public void serve(Consumer<Channel> initializer) {
        this.initializer = initializer;
        server.config().setAutoRead(true);
    }

    /** Has a connection that finds no {@link Seats seat} told why, in its own protocol. One with TLS is only closed. */
    public Listener refusingWith(UnaryOperator<String> refusal) {
        doorkeeper.refuseWith(refusal);
        return this;
    }

    /** Frees the address and closes every connection. */
    @Override
    public void close() {
        if (closed.getAndSet(true)) return;
        server.close().awaitUninterruptibly(5, TimeUnit.SECONDS);
        connections.close().awaitUninterruptibly(5, TimeUnit.SECONDS);
        if (address instanceof Address.Unix unix) SocketFile.removeIfDead(unix.path());
    }

    private void accept(Channel channel) {
        connections.add(channel);
        reception.accept(channel);
        initializer.accept(channel);
    }

    private static String explain(Throwable failure) {
        String reason = CinnabarException.describe(failure);
        if (reason.contains("in use")) return "it is in use; stop what listens there or choose another address";
        if (reason.contains("assign requested")) return "this machine has no such address; use one of its own";
        if (reason.contains("ermission denied")) return "permission denied; choose an address that this user may open";
        return reason;
    }

    static CinnabarException cannotListen(Address address, String why) {
        return new CinnabarException(ErrorCode.CANNOT_START, "cannot listen on " + address + ": " + why);
    }
}
