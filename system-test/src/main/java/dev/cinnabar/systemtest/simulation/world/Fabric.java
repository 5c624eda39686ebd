package dev.cinnabar.systemtest.simulation.world;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Address;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The ways between hosts. As with TCP, bytes are never lost or reordered on a connection: they are late, or it ends. */
public final class Fabric {
    /** From one host to another. The way back is another. */
    static final class Way {
        long usualNanos;
        long slowUntilNanos;
        long blockedUntilNanos;
    }

    private final World world;
    private final Map<List<String>, Way> ways = new HashMap<>();
    private final Map<Address.Tcp, Host> hosts = new HashMap<>();
    private final Map<Host, SimulatedNetwork> listening = new HashMap<>();
    private final List<SimulatedChannel> calls = new ArrayList<>();

    public Fabric(World world) {
        this.world = world;
    }

    public Host addHost(String name) {
        var host =
                new Host(name, new Address.Tcp("127.0.0." + (hosts.size() + 1), 7400), this, new SimulatedDisk(world));
        hosts.put(host.address(), host);
        return host;
    }

    /** For this long, nothing gets through in this direction. */
    public void block(Host from, Host to, long nanos) {
        Way way = way(from, to);
        way.blockedUntilNanos = Math.max(way.blockedUntilNanos, world.nanos() + nanos);
    }

    /** For this long, what is sent in this direction takes up to half a second. */
    public void delay(Host from, Host to, long nanos) {
        way(from, to).slowUntilNanos = world.nanos() + nanos;
    }

    /** Resets one connection, with all that is on its way. Returns which, or null if there is none. */
    public @Nullable String disconnectAny() {
        calls.removeIf(call -> !call.isOpen());
        if (calls.isEmpty()) return null;
        SimulatedChannel call = world.anyOf(calls);
        call.reset();
        return call.ends();
    }

    Way way(Host from, Host to) {
        return ways.computeIfAbsent(List.of(from.name(), to.name()), ends -> {
            var way = new Way();
            way.usualNanos = world.between(50 * World.MICROSECOND, (world.oneIn(4) ? 40 : 2) * World.MILLISECOND);
            return way;
        });
    }

    long latencyNanos(Way way) {
        boolean slow = world.nanos() < way.slowUntilNanos;
        return way.usualNanos + world.between(0, slow ? World.SECOND / 2 : way.usualNanos);
    }

    Host hostAt(InetSocketAddress address) {
        return requireNonNull(hosts.get(new Address.Tcp(address.getAddress().getHostAddress(), address.getPort())));
    }

    void listen(Host host, SimulatedNetwork process) {
        listening.put(host, process);
    }

    void stopListening(Host host) {
        listening.remove(host);
    }

    @Nullable
    SimulatedNetwork listener(Host host) {
        return listening.get(host);
    }

    void connected(SimulatedChannel call) {
        calls.add(call);
    }
}
