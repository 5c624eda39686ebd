package dev.cinnabar.proxy;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Shard;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.proxy.cache.CacheSettings;
import dev.cinnabar.proxy.cache.CacheUpkeep;
import dev.cinnabar.proxy.cache.ValueCache;
import dev.cinnabar.proxy.site.Site;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.Parts;
import dev.cinnabar.replication.StoreService;
import dev.cinnabar.replication.counts.Counting;
import dev.cinnabar.replication.fleet.Surveyor;
import dev.cinnabar.replication.follow.Follower;
import dev.cinnabar.replication.link.Links;
import dev.cinnabar.replication.link.Routes;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.ring.Delay;
import dev.cinnabar.replication.ring.Membership;
import dev.cinnabar.replication.ring.RingDriver;
import dev.cinnabar.replication.serve.Origin;
import dev.cinnabar.replication.wire.Answer;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.replication.wire.ValueMessage;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.read.ByteBudget;
import dev.cinnabar.store.state.Retention;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that a proxy does, and that a relay does too: it follows the log into the directory, caches
 * values, takes prefetches, and answers lookups in its shard.
 */
public final class ProxyService {
    /** What differs between the two roles. The service calls these only after {@link #start}. */
    public interface Policy extends Routes, Misses {
        /** The data centre's shard count, or 0 if it is not known. */
        int shards();
    }

    private static final int CHUNK_THREADS = 2;
    private static final int CHUNK_QUEUE_MAX = 16_384;

    private final Parts parts;
    private final Links links;
    private final Policy policy;
    private final Store store;
    private final ValueCache cache;
    private final CacheUpkeep upkeep;
    /** Reads and writes the cache for chunks, so that a small value never waits behind them. */
    private final ExecutorService chunkDisk;

    private final Follower follower;
    private final StoreService service;
    private final ByteBudget lookupBudget = ByteBudget.ofHeap();
    private final Counter prefetched;
    private final Counter prefetchesLost;
    private volatile int shards;

    /** It adds its own parts to {@code parts}. */
    public ProxyService(
            Parts parts,
            NodeContext context,
            DataDirectory data,
            Links links,
            CacheSettings settings,
            Retention retention,
            @Nullable DatabaseId adopted,
            Policy policy) {
        this.parts = parts;
        this.links = links;
        this.policy = policy;
        MeterRegistry meters = context.meters();
        store = parts.add(context.openStore(data), Store::close);
        cache = parts.add(
                new ValueCache(
                        data.resolve("cache"), settings, context.disk(), store.memory(), context.machine(), meters),
                ValueCache::close);
        chunkDisk = parts.add(context.machine().pool("chunk-cache", CHUNK_THREADS, CHUNK_QUEUE_MAX), Threads::stop);
        upkeep = parts.add(new CacheUpkeep(cache, this::shard, meters), CacheUpkeep::close);
        var ring = new RingDriver(store, Membership.of(context.data(), links, Delay.NONE), cache::written, meters);
        follower = parts.add(new Follower(context, store, links, policy, adopted, ring), Follower::close);
        service = parts.add(
                new StoreService(
                        context,
                        links.self(),
                        store,
                        retention,
                        follower.origin(),
                        disk -> new CachedValues(cache, policy, disk, chunkDisk, context.machine(), meters),
                        cache::check),
                StoreService::close);
        prefetched = prefetches(meters, "kept");
        prefetchesLost = prefetches(meters, "dropped");
    }

    /** Starts following. The caller then gives the links their addresses, and closes them before this service's parts. */
    public void start(Runnable onFreshness) {
        // It stops before the links do, so that a node's last counts can still go up.
        parts.add(service.counting(), Counting::close);
        service.sendCountsOver(links);
        links.answerLookups(this::lookUp);
        links.observe(new Links.Observer() {
            @Override
            public void changed() {
                int count = policy.shards();
                if (count > 0) shards = count;
            }

            @Override
            public void notice(Session from, Message notice) {
                if (notice instanceof ValueMessage.Prefetch prefetch && sharesDatabaseWith(from))
                    take(prefetch.values());
            }
        });
        shards = policy.shards();
        follower.start(onFreshness);
    }

    public Reads reads() {
        return service.reads();
    }

    /** This node's part in surveys of the fleet, which its upstreams may then send. {@code status} is the whole node's. */
    public Surveyor surveyor(Supplier<NodeStatus> status) {
        Surveyor surveyor = service.surveyor(status);
        links.answerSurveys(surveyor::answer);
        return surveyor;
    }

    public Counting counting() {
        return service.counting();
    }

    public Store store() {
        return store;
    }

    public Origin origin() {
        return follower.origin();
    }

    /** Whether it has stopped following until its disk has room. */
    public boolean lacksRoom() {
        return follower.lacksRoom();
    }

    public Executor disk() {
        return service.disk();
    }

    /** Keeps values that another node of the data centre missed. Never blocks. */
    public void take(List<ValueMessage.Prefetch.Named> values) {
        for (ValueMessage.Prefetch.Named value : values) {
            (cache.offer(value.ref(), value.bytes()) ? prefetched : prefetchesLost).increment();
        }
        upkeep.arrived();
    }

    /** Keeps chunks that were fetched for another node. Unlike {@link #take} it drops none, so its caller should wait. */
    public CompletableFuture<?> keepChunks(Map<ValueRef, byte[]> chunks) {
        return Threads.supply(chunkDisk, () -> {
            cache.put(chunks);
            return true;
        });
    }

    /** Answers from this node's cache alone. */
    public CompletableFuture<ValueMessage.Values> lookUp(ValueMessage.Fetch request) {
        if (ValueRef.areChunks(request.refs())) return Threads.supply(chunkDisk, () -> cached(request));
        return lookupBudget.spend(request.bytes(), () -> Threads.supply(service.disk(), () -> cached(request)));
    }

    private ValueMessage.Values cached(ValueMessage.Fetch request) {
        var answers = new ArrayList<Answer>(request.refs().size());
        for (byte[] value : cache.get(request.refs(), request.keep())) {
            answers.add(value == null ? Answer.Lacking.GONE : new Answer.Value(value, Tier.L2));
        }
        return new ValueMessage.Values(answers);
    }

    /** Null until a relay has said how many shards there are. */
    public @Nullable Shard shard() {
        int count = shards;
        return count == 0 ? null : Shard.ofHost(links.self().name(), count);
    }

    public NodeStatus status(Map<String, Object> roleDetails, @Nullable String roleProblem) {
        Site site = Site.of(links.self(), links.connected());
        var details = new LinkedHashMap<String, Object>();
        details.put("cache_bytes", cache.bytes());
        Shard shard = shard();
        if (shard != null) details.putAll(Map.of("shard", shard.number(), "shards", shard.count()));
        details.put("active_relays", addresses(site.activeRelays()));
        details.put("standby_relays", addresses(site.otherRelays()));
        details.putAll(roleDetails);
        String problem = Stream.of(follower.problem(), roleProblem, cache.problem())
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
        return service.status(cache.count(), follower.upstream(), null, problem, details);
    }

    /** While a node adopts a database it hears from two, and one's version of a key must not displace the other's. */
    private boolean sharesDatabaseWith(Session relay) {
        Head own = store.head();
        return own == null
                || links.connected().stream()
                        .noneMatch(other -> other.session() == relay && !other.holds(own.database()));
    }

    private static List<String> addresses(List<Upstream> upstreams) {
        return upstreams.stream()
                .map(upstream -> upstream.address().toString())
                .sorted()
                .toList();
    }

    private static Counter prefetches(MeterRegistry meters, String outcome) {
        return Counter.builder("cinnabar.prefetch.received")
                .description("Values that a relay published to this node")
                .tag("outcome", outcome)
                .register(meters);
    }
}
