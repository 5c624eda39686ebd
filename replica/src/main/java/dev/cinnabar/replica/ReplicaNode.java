package dev.cinnabar.replica;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.fleet.Fleet;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.Parts;
import dev.cinnabar.replication.fleet.Surveyor;
import dev.cinnabar.replication.follow.Follower;
import dev.cinnabar.replication.link.AddressBook;
import dev.cinnabar.replication.link.Links;
import dev.cinnabar.replication.net.Listener;
import dev.cinnabar.replication.ring.Delay;
import dev.cinnabar.replication.ring.Membership;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.state.Retention;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A replica: follows a root or another replica, and keeps everything. */
public final class ReplicaNode implements Node {
    public static final int DEFAULT_WEIGHT = 100;

    private final Parts parts;
    private final Follower follower;
    private final ReplicaService service;
    private final Surveyor fleet;
    private final Map<String, Object> details;

    public static ReplicaNode start(
            NodeContext context, Retention retention, List<Address.Tcp> upstreams, @Nullable Listener peer) {
        return start(context, retention, upstreams, peer, DEFAULT_WEIGHT, null, null);
    }

    /**
     * Starts a replica. The caller closes the listener and the network, after the node.
     *
     * @param weight its share of a relay's fetches, beside that relay's other replicas
     * @param adopted a database whose copy replaces any other here, once an upstream holds it
     * @param engine null keeps the directory's, and gives a new one RocksDB
     */
    public static ReplicaNode start(
            NodeContext context,
            Retention retention,
            List<Address.Tcp> upstreams,
            @Nullable Listener peer,
            int weight,
            @Nullable DatabaseId adopted,
            @Nullable EngineKind engine) {
        return start(context, retention, upstreams, peer, weight, adopted, engine, Delay.NONE);
    }

    /** Likewise, and at the head of a delayed ring unless {@code delay} is zero. */
    public static ReplicaNode start(
            NodeContext context,
            Retention retention,
            List<Address.Tcp> upstreams,
            @Nullable Listener peer,
            int weight,
            @Nullable DatabaseId adopted,
            @Nullable EngineKind engine,
            Delay delay) {
        // The log is pruned by commit time, and the nodes below get it only once it is due.
        var kept = new Retention(
                retention.history(),
                retention.historyBytes(),
                retention.log().plus(delay.duration()),
                retention.logBytes());
        return Parts.build(
                parts -> new ReplicaNode(parts, context, kept, upstreams, peer, weight, adopted, engine, delay));
    }

    private ReplicaNode(
            Parts parts,
            NodeContext context,
            Retention retention,
            List<Address.Tcp> upstreams,
            @Nullable Listener peer,
            int weight,
            @Nullable DatabaseId adopted,
            @Nullable EngineKind engine,
            Delay delay) {
        this.parts = parts;
        DataDirectory data = parts.add(DataDirectory.open(context.data(), Role.REPLICA, engine), DataDirectory::close);
        Store store = parts.add(new Store(data, context.memoryBytes()), Store::close);
        Identity self = ReplicaService.identity(context, data, peer, weight);
        var links = new Links(
                context.network(), self, context.replication().protocolMax(), new AddressBook(data, upstreams));
        var membership = Membership.of(context.data(), links, delay);
        follower = parts.add(
                new Follower(
                        context, store, links, () -> List.of(links.connected()), adopted, membership, changes -> {}),
                Follower::close);
        parts.add(links, Links::close);
        service = parts.add(
                new ReplicaService(context, self, store, retention, follower.origin(), peer), ReplicaService::close);
        details = Map.of("engine", data.engine().label());
        fleet = service.surveyor(this::status);
        links.answerSurveys(fleet::answer);
        follower.start(service::announce, context.onFatal());
        links.connectTo(Set.copyOf(upstreams));
    }

    @Override
    public Reads reads() {
        return service.reads();
    }

    @Override
    public NodeStatus status() {
        return service.status(follower.upstream(), null, follower.problem(), details);
    }

    @Override
    public Fleet fleet() {
        return fleet;
    }

    @Override
    public void close() {
        parts.close();
    }
}
