package dev.cinnabar.proxy;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.fleet.Fleet;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.proxy.cache.CacheSettings;
import dev.cinnabar.proxy.site.Discovery;
import dev.cinnabar.proxy.site.Site;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.Parts;
import dev.cinnabar.replication.fetch.Fetcher;
import dev.cinnabar.replication.link.AddressBook;
import dev.cinnabar.replication.link.Links;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.read.Found;
import dev.cinnabar.store.state.Retention;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A proxy: follows one relay and sends each miss to the relay that its key picks, or uses replicas in a site without any. */
public final class ProxyNode implements Node {
    /** A little longer than a relay takes to give up, so that the relay's reason is heard. */
    private static final Duration FETCH_TIMEOUT = Duration.ofSeconds(4);
    /** A relay does its own hedging. A second relay is asked only if the first seems to hang. */
    private static final Duration HEDGE_FLOOR = Duration.ofSeconds(1);

    private static final Duration DISCOVERY_PERIOD = Duration.ofMillis(500);

    private final Parts parts;
    private final ProxyService service;
    private final Fleet fleet;

    public static ProxyNode start(NodeContext context, CacheSettings settings, List<Address.Tcp> upstreams) {
        return start(context, settings, upstreams, null);
    }

    /** A copy of {@code adopted} replaces any other database here, once an upstream holds it. */
    public static ProxyNode start(
            NodeContext context, CacheSettings settings, List<Address.Tcp> upstreams, @Nullable DatabaseId adopted) {
        return Parts.build(parts -> new ProxyNode(parts, context, settings, upstreams, adopted));
    }

    private ProxyNode(
            Parts parts,
            NodeContext context,
            CacheSettings settings,
            List<Address.Tcp> upstreams,
            @Nullable DatabaseId adopted) {
        this.parts = parts;
        DataDirectory data = parts.add(DataDirectory.open(context.data(), Role.PROXY), DataDirectory::close);
        var book = new AddressBook(data, upstreams);
        var links = context.newLinks(new Identity(data.nodeId(), Role.PROXY, context.name(), null, "", 1), book);
        var policy = new Policy(context, links);
        service = new ProxyService(parts, context, data, links, settings, Retention.NONE, adopted, policy);
        parts.add(links, Links::close);
        fleet = service.surveyor(this::status);
        service.start(() -> {});
        var discovery = new Discovery(links, book);
        var timer = parts.add(context.machine().timer("discovery"), Threads::stop);
        Threads.every(timer, DISCOVERY_PERIOD, "look for relays", () -> {
            Site site = policy.site();
            var addresses = new HashSet<>(upstreams);
            addresses.addAll(discovery.refresh(site));
            links.connectTo(addresses);
            discovery.introduce(site);
        });
    }

    @Override
    public Reads reads() {
        return service.reads();
    }

    @Override
    public NodeStatus status() {
        return service.status(Map.of(), null);
    }

    @Override
    public Fleet fleet() {
        return fleet;
    }

    @Override
    public void close() {
        parts.close();
    }

    private static final class Policy implements ProxyService.Policy {
        private final Links links;
        private final Fetcher fetcher;

        Policy(NodeContext context, Links links) {
            this.links = links;
            fetcher = new Fetcher(context, this, FETCH_TIMEOUT, HEDGE_FLOOR);
        }

        Site site() {
            return Site.of(links.self(), links.connected());
        }

        /** A relay that has no replica comes last, but it may still have the log, or the value in its data centre. */
        @Override
        public List<List<Upstream>> groups() {
            Site site = site();
            return List.of(site.activeRelays(), site.replicas(), site.otherRelays());
        }

        @Override
        public List<CompletableFuture<Found>> fetch(DatabaseId database, List<ValueRef> refs, boolean keep) {
            return fetcher.fetch(database, refs, keep);
        }

        @Override
        public int shards() {
            return site().shards();
        }
    }
}
