package dev.cinnabar.systemtest.simulation;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Role;
import dev.cinnabar.proxy.ProxyNode;
import dev.cinnabar.proxy.cache.CacheSettings;
import dev.cinnabar.relay.RelayNode;
import dev.cinnabar.relay.RelaySettings;
import dev.cinnabar.replica.ReplicaNode;
import dev.cinnabar.replica.ReplicaSettings;
import dev.cinnabar.replication.ring.Delay;
import dev.cinnabar.store.state.Retention;
import dev.cinnabar.systemtest.simulation.world.Fabric;
import dev.cinnabar.systemtest.simulation.world.Host;
import dev.cinnabar.systemtest.simulation.world.World;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A root, one to three replicas, a data centre with or without relays, and sometimes a delayed ring. Retentions and caches
 * are mostly so small that they run out within seconds. What an operator changes applies from each node's next start.
 */
final class Deployment {
    private static final Duration AMPLE = Duration.ofHours(1);
    private static final List<Duration> SPANS =
            List.of(Duration.ZERO, Duration.ofMillis(500), Duration.ofSeconds(2), AMPLE);
    private static final List<Long> LOG_BYTES = List.of(4_000L, 20_000L, 1L << 30);

    private final World world;
    private final Fabric fabric;
    private final Referee referee;
    private final Path directory;
    private final List<Server> servers = new ArrayList<>();
    private final Server root;
    private Root.Backup first;
    private @Nullable DatabaseId adopted;
    private int shards;

    Deployment(World world, Model model, Referee referee, Path directory) {
        this.world = world;
        this.referee = referee;
        this.directory = directory;
        fabric = new Fabric(world);
        first = new Root.Backup(model.current().last().head(), List.of(), List.of());
        shards = 1 << world.between(0, 2);
        Host rootHost = fabric.addHost("root");
        Retention retention = anyRetention();
        root = add(
                rootHost,
                Role.ROOT,
                0,
                (context, peer) -> new Root(context, retention, peer, first, () -> model.current().orders));
        List<Host> replicas = addReplicas(rootHost);
        List<Host> relays = world.oneIn(8) ? List.of() : addRelays(replicas);
        for (Host proxy : hosts("proxy", world.between(2, 4)))
            addProxy(proxy, 0, relays.isEmpty() ? replicas : world.oneIn(2) ? relays : List.of(world.anyOf(relays)));
        if (world.oneIn(5)) addRing(world.oneIn(2) ? List.of(rootHost) : replicas);
    }

    Fabric fabric() {
        return fabric;
    }

    List<Server> servers() {
        return servers;
    }

    Server rootServer() {
        return root;
    }

    /** Null while it is down or paused. */
    @Nullable
    Root root() {
        Server.Life life = root.life();
        return life != null && life.isResponsive() ? (Root) life.node : null;
    }

    /** The root begins with this once it has lost its disk, and all others are told to adopt it. */
    void restoreFrom(Root.Backup backup) {
        first = backup;
        adopted = backup.head().database();
    }

    /** Doubles or halves the count, and returns it. */
    int reshard() {
        shards = shards == 1 || (shards < 8 && world.oneIn(2)) ? shards * 2 : shards / 2;
        return shards;
    }

    /** They hang from the root, form a chain, or may each follow any other. */
    private List<Host> addReplicas(Host rootHost) {
        List<Host> replicas = hosts("replica", world.between(1, 3));
        long shape = world.between(0, 2);
        Host above = rootHost;
        for (Host replica : replicas) {
            List<Host> all =
                    Stream.concat(Stream.of(rootHost), replicas.stream()).toList();
            addReplica(replica, Delay.NONE, shape == 0 ? List.of(rootHost) : shape == 1 ? List.of(above) : all);
            above = replica;
        }
        return replicas;
    }

    private void addReplica(Host host, Delay delay, List<Host> upstreams) {
        Retention retention = anyRetention();
        tell(host, upstreams, retention);
        add(host, Role.REPLICA, delay.duration().toMillis(), (context, peer) -> {
            var settings = new ReplicaSettings(ReplicaSettings.DEFAULT_WEIGHT, adopted, null, delay, null);
            return ReplicaNode.start(context, retention, addresses(upstreams), peer, settings);
        });
    }

    private List<Host> addRelays(List<Host> replicas) {
        List<Host> relays = hosts("relay", world.between(1, 3));
        List<Host> upstreams = world.oneIn(2)
                ? replicas
                : Stream.concat(replicas.stream(), relays.stream()).toList();
        int active = (int) world.between(1, 2);
        boolean prefetch = !world.oneIn(3);
        boolean shardLookups = !world.oneIn(8);
        for (Host relay : relays) {
            CacheSettings cache = anyCache();
            long logBytes = world.anyOf(LOG_BYTES);
            tell(relay, upstreams, cache);
            add(relay, Role.RELAY, 0, (context, peer) -> {
                var settings = new RelaySettings("site", shards, active, prefetch, shardLookups, logBytes);
                return RelayNode.start(context, cache, settings, addresses(upstreams), peer, adopted);
            });
        }
        return relays;
    }

    private void addProxy(Host host, long delayMillis, List<Host> upstreams) {
        CacheSettings cache = anyCache();
        tell(host, upstreams, cache);
        add(
                host,
                Role.PROXY,
                delayMillis,
                (context, peer) -> ProxyNode.start(context, cache, addresses(upstreams), adopted));
    }

    private void addRing(List<Host> upstreams) {
        long delayMillis = world.between(300, 2500);
        Host delayed = fabric.addHost("delayed");
        addReplica(delayed, new Delay(Duration.ofMillis(delayMillis), 1L << 30), upstreams);
        addProxy(fabric.addHost("behind"), delayMillis, List.of(delayed));
    }

    private Server add(Host host, Role role, long delayMillis, Server.Starter starter) {
        var server = new Server(world, host, role, delayMillis, directory.resolve(host.name()), starter, referee);
        servers.add(server);
        return server;
    }

    private List<Host> hosts(String role, long count) {
        return LongStream.rangeClosed(1, count)
                .mapToObj(number -> fabric.addHost(role + "-" + number))
                .toList();
    }

    private Retention anyRetention() {
        return new Retention(world.anyOf(SPANS), world.anyOf(SPANS.subList(1, SPANS.size())), world.anyOf(LOG_BYTES));
    }

    private CacheSettings anyCache() {
        return new CacheSettings(
                world.anyOf(List.of(1_500L, 6_000L, 100_000L)),
                world.anyOf(List.of(Duration.ZERO, Duration.ZERO, Duration.ofMillis(500), AMPLE)),
                world.anyOf(SPANS.subList(1, SPANS.size())),
                world.anyOf(SPANS.subList(2, SPANS.size())));
    }

    private void tell(Host host, List<Host> upstreams, Record settings) {
        world.tell(host.name(), () -> "is at %s, below %s, with %s".formatted(host.address(), upstreams, settings));
    }

    private static List<Address.Tcp> addresses(List<Host> hosts) {
        return hosts.stream().map(Host::address).toList();
    }
}
