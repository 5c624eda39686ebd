package dev.cinnabar.ops.server;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.gateway.api.Routes;
import dev.cinnabar.gateway.clients.Clients;
import dev.cinnabar.gateway.http.AccessPolicy;
import dev.cinnabar.gateway.http.HttpGateway;
import dev.cinnabar.gateway.kt.KyotoTycoon;
import dev.cinnabar.gateway.memcached.MemcachedGateway;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.ReplicationSettings;
import dev.cinnabar.replication.net.Listener;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.store.files.DiskSpace;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One node and its listeners. */
public final class Server {
    private final Role role;
    private final Network peers;
    private final Map<Endpoint, AccessPolicy> policies;
    private final Map<Endpoint, Listener> listeners = new EnumMap<>(Endpoint.class);
    private final Metrics metrics = new Metrics();
    private final Clients clients = new Clients();
    private @Nullable Node node;

    Server(Role role, Network peers, Map<Endpoint, AccessPolicy> policies) {
        this.policies = policies;
        this.role = role;
        this.peers = peers;
    }

    public @Nullable Listener listener(Endpoint endpoint) {
        return listeners.get(endpoint);
    }

    /** With the real port. There must be such a listener. */
    public Address address(Endpoint endpoint) {
        return requireNonNull(listener(endpoint)).address();
    }

    /** Opens the node and lets clients in. It may not be ready yet, and tells them so. */
    public void start(
            String name,
            Path data,
            long memoryBytes,
            @Nullable Long minFreeBytes,
            ReplicationSettings replication,
            Function<NodeContext, Node> opener) {
        MeterRegistry meters = metrics.registry();
        Node opened = opener.apply(new NodeContext(
                name,
                data,
                memoryBytes,
                new DiskSpace(data, minFreeBytes),
                replication,
                peers,
                meters,
                Lifetime::fail));
        node = opened;
        NodeMeters.register(opened, role, name, meters);
        Listener memcached = listener(Endpoint.MEMCACHED);
        if (memcached != null) {
            var gateway = new MemcachedGateway(opened, Release.version(), meters);
            memcached.refusingWith(MemcachedGateway::refusal).serve(clients.counting("memcached", gateway::serve));
        }
        Listener kt = listener(Endpoint.KT_HTTP);
        if (kt != null) {
            var dialect = new KyotoTycoon(opened, Release.version());
            serve(kt, new HttpGateway(opened, dialect, policy(Endpoint.KT_HTTP), meters));
        }
        Listener http = listener(Endpoint.HTTP);
        if (http != null) {
            var dialect = new Routes(opened, meters, metrics::scrape, clients);
            serve(http, new HttpGateway(opened, dialect, policy(Endpoint.HTTP), meters));
        }
    }

    /** Why it cannot serve yet, or null if it can. */
    public @Nullable String notReady() {
        return requireNonNull(node).status().notReady();
    }

    /** Prints the {@code listening} line. */
    public void announce(Terminal terminal) {
        var line = new StringBuilder("listening role=").append(role.label());
        listeners.forEach((endpoint, listener) ->
                line.append(' ').append(endpoint.label()).append('=').append(listener.address()));
        terminal.notice(RawText.printable(line.toString()));
        metrics.addJvmMeters();
    }

    private void serve(Listener listener, HttpGateway gateway) {
        listener.refusingWith(HttpGateway::refusal).serve(clients.counting(gateway.protocol(), gateway::serve));
    }

    private AccessPolicy policy(Endpoint endpoint) {
        return requireNonNull(policies.get(endpoint));
    }

    void add(Endpoint endpoint, Listener listener) {
        listeners.put(endpoint, listener);
    }

    void close() {
        // A leader hands over as it closes, and needs the other members' connections for that.
        Listener raft = listener(Endpoint.RAFT);
        try (metrics;
                clients;
                raft) {
            listeners.forEach((endpoint, listener) -> {
                if (endpoint != Endpoint.RAFT) listener.close();
            });
            if (node != null) node.close();
        }
    }
}
