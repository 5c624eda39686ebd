package dev.cinnabar.systemtest.embedded;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Shard;
import dev.cinnabar.proxy.ProxyNode;
import dev.cinnabar.proxy.cache.CacheSettings;
import dev.cinnabar.relay.RelayNode;
import dev.cinnabar.relay.RelaySettings;
import dev.cinnabar.replica.ReplicaNode;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.root.RootNode;
import dev.cinnabar.root.RootSettings;
import dev.cinnabar.store.state.Retention;
import dev.cinnabar.systemtest.FreePorts;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Starts nodes of any role in this JVM, and stops them all when it is closed. */
public final class EmbeddedCluster implements AutoCloseable {
    public static final Retention LONG_RETENTION = new Retention(Duration.ofHours(2), Duration.ofDays(7), 10L << 30);
    /** With the recent window off, so that a value is held only because it was used. */
    public static final CacheSettings AMPLE_CACHE =
            new CacheSettings(10L << 30, Duration.ZERO, Duration.ofDays(3), Duration.ofDays(30));

    private final Path directory;
    private final long memoryBytes;
    private final Network network = new Network("peer", 2);
    private final Deque<Embedded> nodes = new ArrayDeque<>();
    private final List<Wire> wires = new ArrayList<>();
    private final AtomicReference<@Nullable Throwable> fatal = new AtomicReference<>();

    /** {@code memoryBytes} is the size of each node's memory tier. */
    public EmbeddedCluster(Path directory, long memoryBytes) {
        this.directory = directory;
        this.memoryBytes = memoryBytes;
    }

    public static Embedded.Starter root(Retention retention) {
        return (context, peer) ->
                RootNode.start(context, retention, new RootSettings(Duration.ZERO, List.of()), null, peer);
    }

    public static Embedded.Starter replica(Retention retention, Address.Tcp... upstreams) {
        return (context, peer) -> ReplicaNode.start(context, retention, List.of(upstreams), peer);
    }

    public static Embedded.Starter relay(CacheSettings cache, RelaySettings settings, Address.Tcp... upstreams) {
        return (context, peer) -> RelayNode.start(context, cache, settings, List.of(upstreams), peer);
    }

    public static Embedded.Starter proxy(CacheSettings cache, Address.Tcp... upstreams) {
        return (context, peer) -> ProxyNode.start(context, cache, List.of(upstreams));
    }

    /** Host names that fall into this shard, all different. */
    public static Stream<String> namesIn(Shard shard, String stem) {
        return IntStream.iterate(0, number -> number + 1)
                .mapToObj(number -> stem + "-" + number)
                .filter(name -> Shard.ofHost(name, shard.count()).equals(shard));
    }

    public Embedded start(String name, Embedded.Starter starter) {
        var node = new Embedded(
                name, directory.resolve(name), memoryBytes, network, FreePorts.next(), fatal::set, starter);
        nodes.push(node);
        return node.start();
    }

    /** A way to a node that can be held up or cut. */
    public Wire wireTo(Embedded node) {
        var wire = new Wire(network, node.address());
        wires.add(wire);
        return wire;
    }

    /** Throws if any node met a fault that would have ended its process. */
    @Override
    public void close() {
        wires.forEach(Wire::close);
        nodes.forEach(Embedded::stop);
        network.close();
        Throwable fault = fatal.get();
        if (fault != null) throw new IllegalStateException("a node failed", fault);
    }
}
