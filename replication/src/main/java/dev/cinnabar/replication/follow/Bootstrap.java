package dev.cinnabar.replication.follow;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.Parts;
import dev.cinnabar.replication.link.AddressBook;
import dev.cinnabar.replication.link.Links;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.ring.Membership;
import dev.cinnabar.replication.ring.RingDriver;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.files.DataDirectory;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Brings a stopped node's directory up to date by the node's own follower, and serves nothing meanwhile. */
public final class Bootstrap implements AutoCloseable {
    private final Parts parts;
    private final Store store;
    private final RingDriver ring;
    private final Follower follower;
    /** The index that its upstream had when the log was first followed; negative until then. */
    private long goal = -1;

    /** Without an {@code engine} or a {@code delay} the directory keeps its own. */
    public static Bootstrap start(
            NodeContext context,
            Role role,
            @Nullable EngineKind engine,
            List<Address.Tcp> upstreams,
            @Nullable DatabaseId adopted,
            @Nullable Duration delay) {
        return Parts.build(parts -> new Bootstrap(
                parts, context, DataDirectory.open(context.data(), role, engine), upstreams, adopted, delay));
    }

    private Bootstrap(
            Parts parts,
            NodeContext context,
            DataDirectory data,
            List<Address.Tcp> upstreams,
            @Nullable DatabaseId adopted,
            @Nullable Duration delay) {
        this.parts = parts;
        parts.add(data, DataDirectory::close);
        store = parts.add(context.openStore(data), Store::close);
        // It says that it is a replica or a proxy, so that no data centre counts on it as a relay.
        var self = new Identity(
                data.nodeId(), data.role().holdsAllValues() ? Role.REPLICA : Role.PROXY, context.name(), null, "", 1);
        var links = context.newLinks(self, new AddressBook(data, upstreams));
        ring = new RingDriver(
                store, Membership.visiting(context.data(), links, delay), changes -> {}, context.meters());
        follower = parts.add(
                new Follower(context, store, links, () -> List.of(links.connected()), adopted, ring), Follower::close);
        parts.add(links, Links::close);
        follower.start(() -> {});
        links.connectTo(Set.copyOf(upstreams));
    }

    /** The directory's head, on disk, once it has caught up; until then null. */
    public @Nullable Head result() {
        Upstream followed = follower.origin().upstream();
        Head theirs = followed == null || follower.problem() != null ? null : followed.head();
        long settled = ring.settledIndex();
        Head own = store.head();
        if (theirs == null || own == null) return null;
        if (goal < 0) goal = theirs.index();
        if (settled < goal) return null;
        store.sync();
        return own;
    }

    /** Whether it has a source, and is copying, following or waiting for its turn. */
    public boolean hasSource() {
        return follower.hasSource();
    }

    /** What it is doing, or why it cannot. */
    public String progress() {
        Head own = store.head();
        return Objects.requireNonNullElse(
                follower.problem(), "following the log at index " + (own == null ? 0 : own.index()));
    }

    @Override
    public void close() {
        parts.close();
    }
}
