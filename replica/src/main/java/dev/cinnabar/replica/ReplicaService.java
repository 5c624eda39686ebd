package dev.cinnabar.replica;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.counts.CountFeed;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.StoreService;
import dev.cinnabar.replication.fleet.DeepCheck;
import dev.cinnabar.replication.fleet.Surveyor;
import dev.cinnabar.replication.link.Links;
import dev.cinnabar.replication.net.Port;
import dev.cinnabar.replication.serve.Origin;
import dev.cinnabar.replication.serve.PeerServer;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.read.ValueSource;
import dev.cinnabar.store.state.Retention;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Serves a store that keeps every value, wherever its transactions come from: reads, and the peer port. */
public final class ReplicaService implements AutoCloseable {
    private final Store store;
    private final StoreService service;
    private final StoredValues values;
    private final @Nullable PeerServer server;

    /** The caller closes {@code store} and {@code data} after this. */
    public ReplicaService(
            NodeContext context,
            DataDirectory data,
            Store store,
            Retention retention,
            Origin origin,
            @Nullable Port peer) {
        this(context, identity(context, data, peer, ReplicaSettings.DEFAULT_WEIGHT), store, retention, origin, peer);
    }

    ReplicaService(
            NodeContext context, Identity self, Store store, Retention retention, Origin origin, @Nullable Port peer) {
        this.store = store;
        service = new StoreService(
                context, self, store, retention, origin, disk -> ValueSource.STORED, DeepCheck.Extra.NONE);
        values = new StoredValues(store, service.disk(), context.meters());
        if (peer == null) {
            server = null;
        } else {

            server = new PeerServer(
                    self,
                    context.replication().protocolMax(),
                    store,
                    origin,
                    service.disk(),
                    values,
                    service.counting(),
                    context.meters());
            peer.serve(server::serve);
        }
    }

    static Identity identity(NodeContext context, DataDirectory data, @Nullable Port peer, int weight) {
        return new Identity(
                data.nodeId(),
                data.role(),
                context.name(),
                peer == null ? null : (Address.Tcp) peer.address(),
                "",
                weight);
    }

    public Reads reads() {
        return service.reads();
    }

    /** For a root, where counts of reads end their way up. */
    public CountFeed counts() {
        return service.counting().feed();
    }

    /** For a root, whose counts are only a part of its database's while it is a mirror. */
    public void reportAsMirror(BooleanSupplier isMirror) {
        service.counting().reportAsMirror(isMirror);
    }

    void sendCountsOver(Links links) {
        service.sendCountsOver(links);
    }

    public DeepCheck deepCheck() {
        return service.deepCheck();
    }

    /** This node's part in surveys of the fleet, which it passes on to its peers. {@code status} is the whole node's. */
    public Surveyor surveyor(Supplier<NodeStatus> status) {
        Surveyor surveyor = service.surveyor(status);
        if (server != null) surveyor.passOnTo(server);
        return surveyor;
    }

    public NodeStatus status(
            @Nullable String upstream,
            @Nullable String notReady,
            @Nullable String problem,
            Map<String, Object> details) {
        Head head = store.head();
        return service.status(head == null ? 0 : head.keys(), upstream, notReady, problem, details);
    }

    /** Passes a change of the origin's freshness downstream now, and not at the next heartbeat. */
    public void announce() {
        if (server != null) server.announce();
    }

    @Override
    public void close() {
        if (server != null) server.close();
        values.close();
        service.close();
    }
}
