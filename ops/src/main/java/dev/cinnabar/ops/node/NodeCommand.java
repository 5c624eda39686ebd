package dev.cinnabar.ops.node;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.gateway.http.AccessPolicy;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.server.Endpoint;
import dev.cinnabar.ops.server.HandOver;
import dev.cinnabar.ops.server.Host;
import dev.cinnabar.ops.server.Lifetime;
import dev.cinnabar.ops.server.Secrets;
import dev.cinnabar.ops.server.Server;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.replication.HostName;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.ReplicationSettings;
import dev.cinnabar.replication.copy.CopySettings;
import dev.cinnabar.replication.counts.CountSettings;
import dev.cinnabar.replication.net.Tenure;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.store.engine.NativeLibraries;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs one node until a signal stops it. Subclasses add their role's flags. */
abstract class NodeCommand implements Runnable {
    @Option(
            names = "--data",
            paramLabel = "DIR",
            required = true,
            converter = Values.File.class,
            order = 1,
            description = "The node's own directory. It is created if need be.")
    Path data;

    @Option(
            names = "--http",
            paramLabel = "ADDR",
            converter = Values.Tcp.class,
            order = 10,
            description = "Serve HTTP on HOST:PORT. Port 0 takes a free one.")
    Address.@Nullable Tcp http;

    @Option(
            names = "--memcached",
            paramLabel = "LISTEN",
            converter = Values.Listen.class,
            order = 11,
            description = "Serve memcached reads on unix:PATH or HOST:PORT.")
    @Nullable
    Address memcached;

    @Option(
            names = "--kt-http",
            paramLabel = "LISTEN",
            converter = Values.Listen.class,
            order = 11,
            description = "Serve Kyoto Tycoon's HTTP clients on unix:PATH or HOST:PORT.")
    @Nullable
    Address ktHttp;

    @Option(
            names = "--name",
            paramLabel = "NAME",
            converter = Values.Name.class,
            order = 20,
            description = "The node's name, which also picks a proxy's shard (default: the host name).")
    @Nullable
    String name;

    @Option(
            names = "--memory",
            paramLabel = "SIZE",
            defaultValue = "256MB",
            converter = Values.Memory.class,
            order = 21,
            description = "The memory tier, at least 64KB (default: 256MB).")
    long memoryBytes;

    @Option(
            names = "--min-free",
            paramLabel = "SIZE",
            converter = Values.Size.class,
            order = 22,
            description = "Stop writing while the disk has less room (default: 256MiB, or a quarter of a small disk).")
    @Nullable
    Long minFreeBytes;

    @Option(
            names = "--max-lag",
            paramLabel = "TIME",
            converter = Values.Lag.class,
            order = 23,
            description = "Fail /readyz while the node may be staler than this, at least 1s (default: never).")
    @Nullable
    Duration maxLag;

    @Option(
            names = "--protocol",
            paramLabel = "N",
            defaultValue = "" + Message.VERSION_MAX,
            converter = Values.Protocol.class,
            order = 85,
            description = "Speak at most this peer protocol, as an earlier release would (default: ${DEFAULT-VALUE}).")
    int protocol;

    @Mixin
    CountOptions counts;

    @Mixin
    ProcessOptions process;

    @Mixin
    SecurityOptions security;

    private final Role role;
    private final Terminal terminal;

    NodeCommand(Role role, Terminal terminal) {
        this.role = role;
        this.terminal = terminal;
    }

    /** Refuses flags that do not go together. */
    void check() {}

    /** Where it was asked to listen for this, if at all. */
    @Nullable
    Address address(Endpoint endpoint) {
        return switch (endpoint) {
            case HTTP -> http;
            case MEMCACHED -> memcached;
            case KT_HTTP -> ktHttp;
            case PEER, RAFT -> null;
        };
    }

    final Map<Endpoint, Address> addresses() {
        var addresses = new EnumMap<Endpoint, Address>(Endpoint.class);
        for (Endpoint endpoint : Endpoint.values()) {
            Address address = address(endpoint);
            if (address != null) addresses.put(endpoint, address);
        }
        return addresses;
    }

    /** The file that turns access control on; only a root has one. */
    @Nullable
    Path adminTokenFile() {
        return null;
    }

    CopySettings copies() {
        return CopySettings.UNRESTRAINED;
    }

    /** Whether it replaces a process that runs on its data, and lets itself be replaced. */
    boolean handsOver() {
        return false;
    }

    abstract Node open(NodeContext context, Server server);

    @Override
    public final void run() {
        Lifetime lifetime = Lifetime.begin();
        check();
        CountSettings counting = counts.settings(process);
        Map<Endpoint, Address> addresses = addresses();
        security.check(process, role, addresses, adminTokenFile());
        String nodeName = name == null ? hostName() : name;
        try (var secrets = new Secrets();
                HandOver handOver = handsOver() ? new HandOver(data, addresses.values()) : null;
                var host = new Host(
                        security.protection(process, secrets),
                        handOver == null ? address -> Tenure.SOLE : handOver::tenure)) {
            Map<Endpoint, AccessPolicy> policies =
                    security.policies(process, role, addresses, adminTokenFile(), secrets);
            var replication = new ReplicationSettings(protocol, copies(), maxLag, counting);
            // What can fail or take long comes before the addresses are taken from a running process.
            if (handOver != null) NativeLibraries.loadRocksDb();
            Server server = host.bind(role, data, addresses, policies);
            if (handOver != null) handOver.displace();
            server.start(nodeName, data, memoryBytes, minFreeBytes, replication, context -> {
                secrets.watch(context.meters());
                return open(context, server);
            });
            server.announce(terminal);
            if (handOver == null) lifetime.awaitStop();
            else handOver.awaitEnd(lifetime);
        }
    }

    private String hostName() {
        try {
            return HostName.find();
        } catch (IOException e) {
            throw process.wrongUsage("cannot find this machine's host name; give the node a --name");
        }
    }
}
