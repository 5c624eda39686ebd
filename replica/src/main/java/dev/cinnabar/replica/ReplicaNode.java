package dev.cinnabar.replica;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.fleet.Fleet;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.replica.health.HealthGate;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.Parts;
import dev.cinnabar.replication.fleet.Surveyor;
import dev.cinnabar.replication.follow.Follower;
import dev.cinnabar.replication.link.AddressBook;
import dev.cinnabar.replication.link.Links;
import dev.cinnabar.replication.net.Port;
import dev.cinnabar.replication.ring.Delay;
import dev.cinnabar.replication.ring.Membership;
import dev.cinnabar.replication.ring.RingDriver;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.state.Retention;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A replica: follows a root or another replica, and keeps everything. */
public final class ReplicaNode implements Node {
    private final Parts parts;
    private final Follower follower;
    private final ReplicaService service;
    private final Surveyor fleet;
    private final @Nullable HealthGate health;
    private final String engine;

    public static ReplicaNode start(
            NodeContext context, Retention retention, List<Address.Tcp> upstreams, @Nullable Port peer) {
        return start(context, retention, upstreams, peer, ReplicaSettings.DEFAULT);
    }

    /** Starts a replica. The caller closes the port and the network, after the node. */
    public static ReplicaNode start(
            NodeContext context,
            Retention retention,
            List<Address.Tcp> upstreams,
            @Nullable Port peer,
            ReplicaSettings settings) {
        // The log is pruned by commit time, and the nodes below get it only once it is due.
        var kept = new Retention(
                retention.history(),
                retention.historyBytes(),
                retention.log().plus(settings.delay().duration()),
                retention.logBytes());
        return Parts.build(parts -> new ReplicaNode(parts, context, kept, upstreams, peer, settings));
    }

    private ReplicaNode(
            Parts parts,
            NodeContext context,
            Retention retention,
            List<Address.Tcp> upstreams,
            @Nullable Port peer,
            ReplicaSettings settings) {
        this.parts = parts;
        DataDirectory data =
                parts.add(DataDirectory.open(context.data(), Role.REPLICA, settings.engine()), DataDirectory::close);
        Store store = parts.add(context.openStore(data), Store::close);
        Identity self = ReplicaService.identity(context, data, peer, settings.weight());
        var links = context.newLinks(self, new AddressBook(data, upstreams));
        DatabaseId adopted = settings.adopted();
        Delay delay = settings.delay();
        URI url = settings.healthUrl();
        if (url == null) {
            health = null;
        } else {
            health = parts.add(
                    new HealthGate(
                            url, data.resolve("holds"), () -> databaseOf(store, links, adopted), context.meters()),
                    HealthGate::close);
            delay = new Delay(delay.duration(), delay.aheadBytesMax(), health::amend);
        }
        var ring = new RingDriver(store, Membership.of(context.data(), links, delay), changes -> {}, context.meters());
        follower = parts.add(
                new Follower(context, store, links, () -> List.of(links.connected()), adopted, ring), Follower::close);
        parts.add(links, Links::close);
        service = parts.add(
                new ReplicaService(context, self, store, retention, follower.origin(), peer), ReplicaService::close);
        engine = data.engine().label();
        fleet = service.surveyor(this::status);
        links.answerSurveys(fleet::answer);
        service.sendCountsOver(links);
        follower.start(service::announce);
        links.connectTo(Set.copyOf(upstreams));
    }

    @Override
    public Reads reads() {
        return service.reads();
    }

    @Override
    public NodeStatus status() {
        String problem = follower.problem();
        if (health == null) return service.status(follower.upstream(), null, problem, Map.of("engine", engine));
        return service.status(
                follower.upstream(),
                null,
                problem != null ? problem : health.problem(),
                Map.of("engine", engine, "health", health.label()));
    }

    @Override
    public Fleet fleet() {
        return fleet;
    }

    @Override
    public void close() {
        parts.close();
    }

    /** The one whose log it is taking in: a copy of the adopted database begins while the old one is still served. */
    private static @Nullable DatabaseId databaseOf(Store store, Links links, @Nullable DatabaseId adopted) {
        if (adopted != null && links.connected().stream().anyMatch(upstream -> upstream.holds(adopted))) return adopted;
        Head head = store.head();
        return head == null ? null : head.database();
    }
}
