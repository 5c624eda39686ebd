package dev.cinnabar.relay.miss;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.proxy.Misses;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.replication.wire.ValueMessage;
import dev.cinnabar.replication.wire.ValueMessage.Prefetch;
import dev.cinnabar.store.read.Found;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Resolves the misses of a relay's proxies, and of its own clients. */
public final class MissRouter {
    private final @Nullable SiteLookup site;
    private final Misses upstream;
    private final Publisher publisher;
    private final Function<Map<ValueRef, byte[]>, CompletableFuture<?>> keepChunks;
    private final SingleFlight flights = new SingleFlight();
    private final Counter merged;
    private final Counter fromSite;
    private final Counter fromReplica;
    private final Counter failed;

    /** Without a {@code site} lookup, every miss goes upstream. {@code keepChunks} is the relay's own cache. */
    public MissRouter(
            @Nullable SiteLookup site,
            Misses upstream,
            Publisher publisher,
            Function<Map<ValueRef, byte[]>, CompletableFuture<?>> keepChunks,
            MeterRegistry meters) {
        this.site = site;
        this.upstream = upstream;
        this.publisher = publisher;
        this.keepChunks = keepChunks;
        merged = counter(meters, "merged");
        fromSite = counter(meters, Tier.L2.label());
        fromReplica = counter(meters, Tier.L3.label());
        failed = counter(meters, "failed");
    }

    /** A future for each reference, in order. {@code asker} is null for the relay's own client. */
    public List<CompletableFuture<Found>> resolve(
            DatabaseId database, List<ValueRef> refs, boolean keep, @Nullable Session asker) {
        // A listing's values are not published, so a read must not come to depend on its flight.
        SingleFlight board = keep ? flights : new SingleFlight();
        SingleFlight.Joined joined = board.join(refs);
        merged.increment(refs.size() - joined.led().size());
        for (ValueMessage.Fetch part : ValueMessage.Fetch.split(keep, joined.led())) {
            var found = new ConcurrentHashMap<ValueRef, Found>();
            CompletableFuture<Void> looked = site == null ? completedFuture(null) : site.find(part, asker, found);
            looked.thenCompose(done -> askUpstream(database, part, found))
                    .thenCompose(done -> keepChunks(part, found))
                    .whenComplete((done, failure) -> finish(board, part, found, failure, asker));
        }
        return joined.results();
    }

    private CompletableFuture<Void> askUpstream(
            DatabaseId database, ValueMessage.Fetch part, Map<ValueRef, Found> found) {
        List<ValueRef> rest =
                part.refs().stream().filter(ref -> !found.containsKey(ref)).toList();
        if (rest.isEmpty()) return completedFuture(null);
        Iterator<ValueRef> refs = rest.iterator();
        var fetches = new ArrayList<CompletableFuture<?>>();
        for (CompletableFuture<Found> fetch : upstream.fetch(database, rest, part.keep())) {
            ValueRef ref = refs.next();
            fetches.add(fetch.thenAccept(value -> found.put(ref, value)));
        }
        return CompletableFuture.allOf(fetches.toArray(CompletableFuture<?>[]::new));
    }

    /**
     * Chunks are published to nobody: with few shards, even their shard's hosts are most of the data centre. The relay
     * keeps them for it instead, and answers only then, which holds a download to the pace of its disk.
     */
    private CompletableFuture<?> keepChunks(ValueMessage.Fetch part, Map<ValueRef, Found> found) {
        if (!part.keep() || !ValueRef.areChunks(part.refs())) return completedFuture(null);
        var fetched = new HashMap<ValueRef, byte[]>();
        found.forEach((ref, chunk) -> {
            if (chunk.tier() == Tier.L3) fetched.put(ref, chunk.bytes());
        });
        return fetched.isEmpty() ? completedFuture(null) : keepChunks.apply(fetched);
    }

    /** Publishes before it answers, so that the asker's next request, at another proxy, usually finds the value there. */
    private void finish(
            SingleFlight board,
            ValueMessage.Fetch part,
            Map<ValueRef, Found> found,
            @Nullable Throwable failure,
            @Nullable Session asker) {
        try {
            var values = new ArrayList<Prefetch.Named>();
            found.forEach((ref, value) -> {
                if (!ref.isChunk()) values.add(new Prefetch.Named(ref, value.bytes()));
            });
            if (part.keep()) publisher.publish(values, asker);
        } finally {
            for (ValueRef ref : part.refs()) {
                Found value = found.get(ref);
                (value == null ? failed : value.tier() == Tier.L3 ? fromReplica : fromSite).increment();
                if (value == null) board.fail(ref, CinnabarException.unwrap(requireNonNull(failure)));
                else board.land(ref, value);
            }
        }
    }

    private static Counter counter(MeterRegistry meters, String outcome) {
        return Counter.builder("cinnabar.relay.misses")
                .description("Values asked of this relay, by how each was resolved")
                .tag("outcome", outcome)
                .register(meters);
    }
}
