package dev.cinnabar.relay;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.Shard;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.fleet.Fleet;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.proxy.ProxyService;
import dev.cinnabar.proxy.cache.CacheSettings;
import dev.cinnabar.proxy.site.Discovery;
import dev.cinnabar.proxy.site.Site;
import dev.cinnabar.relay.election.Candidacy;
import dev.cinnabar.relay.miss.Members;
import dev.cinnabar.relay.miss.MissRouter;
import dev.cinnabar.relay.miss.Publisher;
import dev.cinnabar.relay.miss.SiteLookup;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.Parts;
import dev.cinnabar.replication.fetch.Fetcher;
import dev.cinnabar.replication.fleet.Surveyor;
import dev.cinnabar.replication.link.AddressBook;
import dev.cinnabar.replication.link.Links;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.net.Port;
import dev.cinnabar.replication.serve.PeerServer;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.replication.wire.SiteMessage.Duty;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.read.Found;
import dev.cinnabar.store.state.Retention;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A relay. While active it follows a replica; on standby it follows an active relay, like any proxy. */
public final class RelayNode implements Node {
    private static final Duration FETCH_TIMEOUT = Duration.ofSeconds(3);
    private static final Duration HEDGE_FLOOR = Duration.ofMillis(20);
    /** Only its size limits a relay's log. */
    private static final Duration FOR_EVER = Duration.ofDays(36_500);

    private final Parts parts;
    private final RelaySettings settings;
    private final Candidacy candidacy;
    private final Members members;
    private final ProxyService proxy;
    private final Fetcher fetcher;
    private final MissRouter router;
    private final Surveyor fleet;

    public static RelayNode start(
            NodeContext context, CacheSettings cache, RelaySettings settings, List<Address.Tcp> upstreams, Port peer) {
        return start(context, cache, settings, upstreams, peer, null);
    }

    /** A copy of {@code adopted} replaces any other database here, once an upstream holds it. */
    public static RelayNode start(
            NodeContext context,
            CacheSettings cache,
            RelaySettings settings,
            List<Address.Tcp> upstreams,
            Port peer,
            @Nullable DatabaseId adopted) {
        return Parts.build(parts -> new RelayNode(parts, context, cache, settings, upstreams, peer, adopted));
    }

    private RelayNode(
            Parts parts,
            NodeContext context,
            CacheSettings cache,
            RelaySettings settings,
            List<Address.Tcp> upstreams,
            Port peer,
            @Nullable DatabaseId adopted) {
        this.parts = parts;
        this.settings = settings;
        MeterRegistry meters = context.meters();
        DataDirectory data = parts.add(DataDirectory.open(context.data(), Role.RELAY), DataDirectory::close);
        var self = new Identity(
                data.nodeId(), Role.RELAY, context.name(), (Address.Tcp) peer.address(), settings.site(), 1);
        var book = new AddressBook(data, upstreams);
        var links = context.newLinks(self, book);
        var discovery = new Discovery(links, book);
        candidacy = new Candidacy(links, discovery, upstreams, settings.activeRelays(), settings.shards());
        members = new Members(Shard.ofHost(context.name(), settings.shards()), context.machine());
        proxy = new ProxyService(
                parts,
                context,
                data,
                links,
                cache,
                new Retention(Duration.ZERO, FOR_EVER, settings.logBytes()),
                adopted,
                new Policy());
        fetcher = new Fetcher(context, this::fetchRoutes, FETCH_TIMEOUT, HEDGE_FLOOR);
        router = new MissRouter(
                settings.shardLookups() ? new SiteLookup(proxy::lookUp, members, meters) : null,
                fetcher::fetch,
                new Publisher(members, settings.prefetch(), proxy::take, meters),
                proxy::keepChunks,
                meters);
        var service = new RelayService(self, proxy.store(), members, router, candidacy, discovery);
        PeerServer server = parts.add(
                new PeerServer(
                        self,
                        context.replication().protocolMax(),
                        proxy.store(),
                        proxy.origin(),
                        proxy.disk(),
                        service,
                        proxy.counting(),
                        meters),
                PeerServer::close);
        parts.add(links, Links::close);
        parts.add(candidacy, Candidacy::close);
        registerMeters(meters);
        fleet = proxy.surveyor(this::status);
        fleet.passOnTo(server);
        proxy.start(server::announce);
        candidacy.start(
                proxy.store()::head,
                proxy::lacksRoom,
                () -> proxy.origin().freshness().delayMillis(),
                service::announce);
        peer.serve(server::serve);
    }

    @Override
    public Reads reads() {
        return proxy.reads();
    }

    @Override
    public NodeStatus status() {
        var details = new LinkedHashMap<String, Object>();
        details.put("site", settings.site());
        details.put("active", isActive());
        details.put("duty", Candidacy.label(candidacy.state().duty()));
        details.put("hosts", members.all().size());
        details.put("uncovered_shards", members.uncovered());
        boolean cutOff = candidacy.state().duty() == Duty.CUT_OFF;
        return proxy.status(
                details,
                cutOff
                        ? "it reaches no replica that has heard from the root lately; check the replicas and the root"
                        : null);
    }

    @Override
    public Fleet fleet() {
        return fleet;
    }

    @Override
    public void close() {
        parts.close();
    }

    private boolean isActive() {
        return candidacy.state().duty() != Duty.STANDBY;
    }

    /** Never a relay that has no replica itself, so that a fetch cannot go round in a circle. */
    private List<List<Upstream>> fetchRoutes() {
        Site site = candidacy.site();
        return isActive() && !site.replicas().isEmpty() ? List.of(site.replicas()) : List.of(site.activeRelays());
    }

    private void registerMeters(MeterRegistry meters) {
        Gauge.builder("cinnabar.relay.active", () -> isActive() ? 1 : 0)
                .description("1 while active, 0 on standby")
                .register(meters);
        Gauge.builder(
                        "cinnabar.relay.uncovered.shards",
                        () -> members.uncovered().size())
                .description("Shards that no connected host holds")
                .register(meters);
    }

    private final class Policy implements ProxyService.Policy {
        @Override
        public List<List<Upstream>> groups() {
            Site site = candidacy.site();
            return List.of(isActive() ? site.replicas() : List.of(), site.activeRelays(), site.otherRelays());
        }

        /** A standby's misses go to the active relay that would get any proxy's, so that they are merged there. */
        @Override
        public List<CompletableFuture<Found>> fetch(DatabaseId database, List<ValueRef> refs, boolean keep) {
            return isActive() ? router.resolve(database, refs, keep, null) : fetcher.fetch(database, refs, keep);
        }

        @Override
        public int shards() {
            int others = candidacy.site().shards();
            return others == 0 ? settings.shards() : Math.min(others, settings.shards());
        }
    }
}
