package dev.cinnabar.embedded;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.proxy.ProxyNode;
import dev.cinnabar.proxy.cache.CacheSettings;
import dev.cinnabar.replication.HostName;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.Parts;
import dev.cinnabar.replication.ReplicationSettings;
import dev.cinnabar.replication.counts.CountSettings;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.replication.net.Tls;
import dev.cinnabar.store.files.DiskSpace;
import dev.cinnabar.store.memory.MemoryTier;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import io.netty.util.internal.PlatformDependent;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** The settings that a builder has gathered, with the command's defaults, and the wiring of a node from them. */
final class ProxyPlan {
    private static final int PEER_THREADS = 2;

    @Nullable
    String name;

    @Nullable
    Long memoryBytes;

    long cacheBytes = CacheSettings.DEFAULT.sizeBytes();
    Duration recentWindow = CacheSettings.DEFAULT.recentWindow();
    Duration retention = CacheSettings.DEFAULT.retention();

    @Nullable
    Duration lagMax;

    @Nullable
    DatabaseId adopted;

    @Nullable
    Supplier<SSLContext> tls;

    @Nullable
    MeterRegistry meters;

    boolean countsReads = true;

    @Nullable
    String site;

    private final Path data;
    private final List<Address.Tcp> upstreams;

    ProxyPlan(Path data, List<Address.Tcp> upstreams) {
        this.data = data;
        this.upstreams = upstreams;
    }

    /** Leaves a quarter of what the JVM allows outside its heap to the service's own buffers. */
    static long memoryBytesMax() {
        return PlatformDependent.maxDirectMemory() / 4 * 3;
    }

    Node start(Parts parts, Consumer<Throwable> onFatal) {
        MeterRegistry own = parts.add(ownMeters(), MeterRegistry::clear);
        var network = new Network("cinnabar-peer", PEER_THREADS, tls == null ? null : new Tls(tls));
        parts.add(network, Network::close);
        ReplicationSettings usual = ReplicationSettings.DEFAULT;
        var counts = new CountSettings(
                countsReads, site, usual.counts().interval(), usual.counts().spoolBytes());
        var context = new NodeContext(
                name == null ? hostName() : name,
                data,
                memoryBytes == null ? Math.min(MemoryTier.BYTES_DEFAULT, memoryBytesMax()) : memoryBytes,
                new DiskSpace(data, null),
                new ReplicationSettings(usual.protocolMax(), usual.copies(), lagMax, counts),
                network,
                own,
                onFatal);
        var cache = new CacheSettings(cacheBytes, recentWindow, retention, CacheSettings.DEFAULT.shardRetention());
        return parts.add(ProxyNode.start(context, cache, upstreams, adopted), Node::close);
    }

    /**
     * Passes meters on to the service's registry, and takes them out again when it is cleared. It must not be closed:
     * that would close the service's. The tag keeps two proxies of one service apart.
     */
    private MeterRegistry ownMeters() {
        var own = new CompositeMeterRegistry();
        own.config().commonTags("data", data.toString());
        if (meters != null) own.add(meters);
        return own;
    }

    private static String hostName() {
        try {
            return HostName.find();
        } catch (IOException e) {
            throw new IllegalStateException("cannot find this machine's host name; give the proxy a name", e);
        }
    }
}
