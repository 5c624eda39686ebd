package dev.cinnabar.systemtest.embedded;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.ReplicationSettings;
import dev.cinnabar.replication.net.Listener;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.store.files.DiskSpace;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One node of an {@link EmbeddedCluster}. It keeps its data directory and its port across restarts. */
public final class Embedded {
    /** Starts the node. {@code peer} is bound whether or not the role uses it. */
    @FunctionalInterface
    public interface Starter {
        Node start(NodeContext context, Listener peer);
    }

    private final String name;
    private final Path data;
    private final long memoryBytes;
    private final Network network;
    private final Consumer<Throwable> onFatal;
    private final Address.Tcp address;
    private Starter starter;
    private MeterRegistry meters = new SimpleMeterRegistry();
    private volatile @Nullable Node node;
    private @Nullable Listener peer;

    Embedded(
            String name,
            Path data,
            long memoryBytes,
            Network network,
            Address.Tcp address,
            Consumer<Throwable> onFatal,
            Starter starter) {
        this.name = name;
        this.data = data;
        this.memoryBytes = memoryBytes;
        this.network = network;
        this.address = address;
        this.onFatal = onFatal;
        this.starter = starter;
    }

    public Embedded start() {
        meters = new SimpleMeterRegistry();
        peer = network.bind(address);
        node = starter.start(
                new NodeContext(
                        name,
                        data,
                        memoryBytes,
                        new DiskSpace(data, null),
                        ReplicationSettings.DEFAULT,
                        network,
                        meters,
                        onFatal),
                peer);
        return this;
    }

    /** Stops it, and starts it with other settings. */
    public Embedded restart(Starter changed) {
        stop();
        starter = changed;
        return start();
    }

    public void stop() {
        Node running = node;
        node = null;
        if (peer != null) peer.close();
        if (running != null) running.close();
    }

    public boolean isRunning() {
        return node != null;
    }

    public String name() {
        return name;
    }

    public Path data() {
        return data;
    }

    public Address.Tcp address() {
        return address;
    }

    public Node node() {
        return requireNonNull(node, name + " is stopped");
    }

    public NodeStatus status() {
        return node().status();
    }

    /** The sum of a counter or gauge since the last start, over the series with these tags. */
    public long meter(String meter, String... tags) {
        return (long) meters.get(meter).tags(tags).meters().stream()
                .mapToDouble(series -> series.measure().iterator().next().getValue())
                .sum();
    }

    /** On a root. Returns the index. */
    public long write(List<Op> ops) {
        return node().writes()
                .orElseThrow()
                .write(new WriteRequest(List.of(), ops))
                .join()
                .index();
    }

    /** Null if the key is absent. */
    public @Nullable Item get(Key key) {
        return node().reads().read(List.of(key)).join().items().get(0);
    }

    public Embedded awaitIndex(long index) {
        node().reads().awaitIndex(index, Duration.ofMinutes(2)).join();
        return this;
    }

    @Override
    public String toString() {
        return name;
    }
}
