package dev.cinnabar.systemtest.simulation.world;

import dev.cinnabar.core.Address;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.replication.net.Port;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelPromise;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** One process's connections in a {@link Fabric}, and its peer port. */
public final class SimulatedNetwork extends Network implements Port {
    /** A second apart, after which the call has timed out. */
    private static final int ATTEMPTS = 3;

    private final World world;
    private final Host host;
    private final Fabric fabric;
    private final SimulatedThread loop;
    private final List<SimulatedChannel> channels = new ArrayList<>();
    private Consumer<Channel> initializer = Channel::close;

    SimulatedNetwork(World world, Host host, SimulatedThread loop) {
        super(loop);
        this.world = world;
        this.host = host;
        this.loop = loop;
        fabric = host.fabric();
    }

    @Override
    public Address address() {
        return host.address();
    }

    @Override
    public void serve(Consumer<Channel> initializer) {
        this.initializer = initializer;
        fabric.listen(host, this);
    }

    @Override
    public ChannelFuture connect(InetSocketAddress resolved, ChannelHandler handler) {
        Host callee = fabric.hostAt(resolved);
        SimulatedChannel call = open(callee);
        call.pipeline().addLast(handler);
        ChannelPromise connecting = call.newPromise();
        world.after(
                2 * fabric.latencyNanos(fabric.way(host, callee)), () -> attempt(call, callee, connecting, ATTEMPTS));
        return connecting;
    }

    /** The process has gone. Unless its peers are told, they must find that out by its silence. */
    void unplug(boolean tellsPeers) {
        fabric.stopListening(host);
        for (SimulatedChannel channel : channels) channel.unplug(tellsPeers);
    }

    private void attempt(SimulatedChannel call, Host callee, ChannelPromise connecting, int attemptsLeft) {
        if (!loop.machine().isAlive()) return;
        long blockedUntilNanos =
                Math.max(fabric.way(host, callee).blockedUntilNanos, fabric.way(callee, host).blockedUntilNanos);
        SimulatedNetwork listener = fabric.listener(callee);
        if (attemptsLeft > 0 && world.nanos() < blockedUntilNanos) {
            world.after(World.SECOND, () -> attempt(call, callee, connecting, attemptsLeft - 1));
        } else if (attemptsLeft == 0 || listener == null) {
            call.close();
            connecting.setFailure(new ConnectException());
        } else {
            SimulatedChannel accepted = listener.open(host);
            call.join(accepted);
            fabric.connected(call);
            listener.loop.execute(() -> listener.initializer.accept(accepted));
            connecting.setSuccess();
        }
    }

    private SimulatedChannel open(Host other) {
        var channel = new SimulatedChannel(world, host, other);
        channels.removeIf(old -> !old.isOpen());
        channels.add(channel);
        loop.register(channel);
        return channel;
    }
}
