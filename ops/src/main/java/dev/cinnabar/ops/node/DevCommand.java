package dev.cinnabar.ops.node;

import static dev.cinnabar.ops.server.Endpoint.HTTP;
import static dev.cinnabar.ops.server.Endpoint.MEMCACHED;
import static dev.cinnabar.ops.server.Endpoint.PEER;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.analytics.Collector;
import dev.cinnabar.analytics.store.CountStore;
import dev.cinnabar.analytics.store.DuckDb;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.gateway.http.AccessPolicy;
import dev.cinnabar.ops.analytics.RootMember;
import dev.cinnabar.ops.api.Remote;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.logging.LogSetup;
import dev.cinnabar.ops.server.Endpoint;
import dev.cinnabar.ops.server.Host;
import dev.cinnabar.ops.server.Lifetime;
import dev.cinnabar.ops.server.Protection;
import dev.cinnabar.ops.server.Server;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.proxy.ProxyNode;
import dev.cinnabar.proxy.cache.CacheSettings;
import dev.cinnabar.relay.RelayNode;
import dev.cinnabar.relay.RelaySettings;
import dev.cinnabar.replica.ReplicaNode;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.ReplicationSettings;
import dev.cinnabar.replication.counts.CountSettings;
import dev.cinnabar.replication.net.Listener;
import dev.cinnabar.replication.net.Tenure;
import dev.cinnabar.root.RootNode;
import dev.cinnabar.root.RootSettings;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.state.Retention;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "dev",
        description = "Run a root, a replica, a relay, two proxies and a collector in one process, to try things out.",
        footer = {"  cinnabar dev", "  cinnabar dev --data /tmp/trial --memcached 127.0.0.1:11211"})
public final class DevCommand implements Runnable {
    private static final Address ANY_PORT = new Address.Tcp("127.0.0.1", 0);
    /** Less than a node's default, since there are five. */
    private static final long MEMORY_BYTES = 32 << 20;

    /** A read shows in the reports within seconds. */
    private static final ReplicationSettings REPLICATION =
            ReplicationSettings.DEFAULT.counting(CountSettings.DEFAULT.every(Duration.ofMillis(500)));

    private static final Duration READY_TIMEOUT = Duration.ofMinutes(2);

    @Option(
            names = "--data",
            paramLabel = "DIR",
            defaultValue = "cinnabar-dev",
            converter = Values.File.class,
            description = "Where the nodes keep their data, also between runs (default: ./cinnabar-dev).")
    Path data;

    @Option(
            names = "--http",
            paramLabel = "ADDR",
            defaultValue = "127.0.0.1:7400",
            converter = Values.Tcp.class,
            description = "The root's HTTP address (default: 127.0.0.1:7400).")
    Address.Tcp http;

    @Option(
            names = "--edge-http",
            paramLabel = "ADDR",
            defaultValue = "127.0.0.1:7401",
            converter = Values.Tcp.class,
            description = "The first proxy's HTTP address (default: 127.0.0.1:7401).")
    Address.Tcp edgeHttp;

    @Option(
            names = "--memcached",
            paramLabel = "LISTEN",
            converter = Values.Listen.class,
            description = "The first proxy's memcached address (default: unix:DIR/memcached.sock).")
    @Nullable
    Address memcached;

    @Mixin
    ProcessOptions process;

    private final Terminal terminal;

    public DevCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public void run() {
        LogSetup.preferWarningsOnly();
        Lifetime lifetime = Lifetime.begin();
        String remedy = "run the roles one by one with TLS";
        process.checkExposure("--http", http, remedy);
        process.checkExposure("--edge-http", edgeHttp, remedy);
        process.checkExposure("--memcached", memcached, "use a Unix socket");
        if (DataDirectory.isAt(data)) {
            throw new CinnabarException(
                    ErrorCode.CANNOT_START,
                    "cannot use the data directory " + data + ": it belongs to a single node; choose another --data");
        }
        Address socket = memcached == null ? new Address.Unix(data.resolve("memcached.sock")) : memcached;
        try (var host = new Host(new Protection(null, null, process.socketAccess()), address -> Tenure.SOLE)) {
            Server root = bind(host, Role.ROOT, Map.of(HTTP, http, PEER, ANY_PORT));
            Server replica = bind(host, Role.REPLICA, Map.of(HTTP, ANY_PORT, PEER, ANY_PORT));
            Server relay = bind(host, Role.RELAY, Map.of(HTTP, ANY_PORT, PEER, ANY_PORT));
            Server edge = bind(host, Role.PROXY, Map.of(HTTP, edgeHttp, MEMCACHED, socket));
            Server other = bind(host, Role.PROXY, Map.of(HTTP, ANY_PORT));

            Retention keep = CommandLine.populateCommand(new RetentionOptions()).retention();
            CacheSettings cache = CacheSettings.DEFAULT;
            RelaySettings site = CommandLine.populateCommand(new SiteOptions()).settings(CountSettings.DEFAULT_SITE);
            var alone = new RootSettings(Duration.ZERO, List.of());
            start(root, "root", context -> RootNode.start(context, keep, alone, null, peer(root)));
            start(replica, "replica", context -> ReplicaNode.start(context, keep, upstream(root), peer(replica)));
            start(relay, "relay", context -> RelayNode.start(context, cache, site, upstream(replica), peer(relay)));
            start(edge, "proxy-1", context -> ProxyNode.start(context, cache, upstream(relay)));
            start(other, "proxy-2", context -> ProxyNode.start(context, cache, upstream(relay)));

            List<Server> servers = List.of(root, replica, relay, edge, other);
            if (!awaitReady(servers, lifetime)) return;
            try (Collector collector = collector(root)) {
                collector.start();
                servers.forEach(server -> server.announce(terminal));
                terminal.notice(Invitation.text(
                        System.getProperty("cinnabar.command", "cinnabar"),
                        root.address(HTTP),
                        edge.address(HTTP),
                        edge.address(MEMCACHED)));
                lifetime.awaitStop();
            }
        }
    }

    private Server bind(Host host, Role role, Map<Endpoint, Address> addresses) {
        var open = new AccessPolicy(null, null, false, process.hosts("--http", addresses.get(HTTP), false));
        return host.bind(role, data, addresses, Map.of(HTTP, open));
    }

    private void start(Server server, String name, Function<NodeContext, Node> opener) {
        server.start(name, data.resolve(name), MEMORY_BYTES, null, REPLICATION, opener);
    }

    /** Its reports are served by the root. It opens its store in the background, so the rest need not wait. */
    private Collector collector(Server root) {
        var member = new RootMember(new Remote(URI.create("http://" + root.address(HTTP))));
        var store = new CountStore(new DuckDb(data.resolve("analytics")), InstantSource.system());
        return new Collector(List.of(member), store, InstantSource.system(), new SimpleMeterRegistry());
    }

    private static Listener peer(Server server) {
        return requireNonNull(server.listener(PEER));
    }

    private static List<Address.Tcp> upstream(Server server) {
        return List.of((Address.Tcp) server.address(PEER));
    }

    /** Returns false if a signal came first. */
    private static boolean awaitReady(List<Server> servers, Lifetime lifetime) {
        long deadlineNanos = System.nanoTime() + READY_TIMEOUT.toNanos();
        for (Server server : servers) {
            for (String reason; (reason = server.notReady()) != null; ) {
                if (lifetime.awaitStop(Duration.ofMillis(10))) return false;
                if (System.nanoTime() - deadlineNanos > 0) {
                    throw new CinnabarException(
                            ErrorCode.CANNOT_START,
                            "a node did not become ready: " + reason + "; see the log above, or try an empty --data");
                }
            }
        }
        return true;
    }
}
