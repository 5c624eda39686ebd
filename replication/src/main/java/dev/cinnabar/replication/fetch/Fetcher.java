package dev.cinnabar.replication.fetch;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.chunk.ChunkSpan;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.link.Routes;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.store.read.Found;
import io.micrometer.core.instrument.Counter;
import io.netty.channel.EventLoop;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;

/** Fetches values over a node's links. */
public final class Fetcher {
    /** Three missed heartbeats: such an upstream is asked last, well before its link gives up on it. */
    private static final long SUSPECT_NANOS = TimeUnit.MILLISECONDS.toNanos(1500);

    /** Spans of chunks under way. They fill as much of a connection as the log may, and no more can be in its way. */
    private static final int CHUNK_FETCHES_MAX = LogMessage.WINDOW_BYTES / ChunkSpan.BYTES_MAX;

    private static final int CHUNK_FETCHES_WAITING_MAX = 4096;
    private static final Duration CHUNK_PATIENCE = Duration.ofSeconds(30);

    private final Turns chunkTurns;
    private final Network network;
    private final Routes routes;
    private final long timeoutNanos;
    private final Hedging hedging;
    private final Counter requests;
    private final Counter hedges;

    /** {@code hedgeFloor} is the least that an upstream is waited for before the next is asked too. */
    public Fetcher(NodeContext context, Routes routes, Duration timeout, Duration hedgeFloor) {
        chunkTurns = new Turns(context.machine(), CHUNK_FETCHES_MAX, CHUNK_FETCHES_WAITING_MAX, CHUNK_PATIENCE);
        network = context.network();
        this.routes = routes;
        timeoutNanos = timeout.toNanos();
        hedging = new Hedging(hedgeFloor);
        requests = Counter.builder("cinnabar.fetch.requests")
                .description("Requests for values sent upstream")
                .register(context.meters());
        hedges = Counter.builder("cinnabar.fetch.hedges")
                .description("Slow fetches that were also sent to the next upstream")
                .register(context.meters());
    }

    /**
     * A future for each value, in order. Each completes on an event loop, with bytes that match their
     * reference, or fails with {@code UNAVAILABLE} within the timeout. Chunks first wait for their turn.
     */
    public List<CompletableFuture<Found>> fetch(DatabaseId database, List<ValueRef> refs, boolean keep) {
        List<Wanted> values = refs.stream().map(Wanted::new).toList();
        List<CompletableFuture<Found>> results =
                values.stream().map(wanted -> wanted.result).toList();
        if (!ValueRef.areChunks(refs)) {
            start(database, values, keep);
            return results;
        }
        var unused = chunkTurns.take().whenComplete((turn, noTurn) -> {
            if (noTurn != null) {
                values.forEach(wanted -> wanted.fail("too many large values are being fetched"));
            } else if (start(database, values, keep)) {
                var unusedEnd = CompletableFuture.allOf(results.toArray(CompletableFuture<?>[]::new))
                        .whenComplete((done, failure) -> chunkTurns.give());
            }
        });
        return results;
    }

    /** False if the node is stopping. */
    private boolean start(DatabaseId database, List<Wanted> values, boolean keep) {
        EventLoop loop = network.loops().next();
        var round = new Round(this, loop, database, keep);
        try {
            loop.execute(() -> round.start(values));
            return true;
        } catch (RejectedExecutionException stopping) {
            values.forEach(Wanted::fail);
            return false;
        }
    }

    List<List<Upstream>> candidates(DatabaseId database) {
        var groups = new ArrayList<List<Upstream>>();
        var suspects = new ArrayList<Upstream>();
        for (List<Upstream> group : routes.groups()) {
            var lively = new ArrayList<Upstream>();
            for (Upstream upstream : group) {
                if (upstream.holds(database))
                    (upstream.session().silentNanos() < SUSPECT_NANOS ? lively : suspects).add(upstream);
            }
            groups.add(lively);
        }
        groups.add(suspects);
        return groups;
    }

    long timeoutNanos() {
        return timeoutNanos;
    }

    long sending(Upstream upstream) {
        requests.increment();
        return hedging.sending(upstream.nodeId());
    }

    void answered(Upstream upstream, long nanos) {
        hedging.answered(upstream.nodeId(), nanos);
    }

    boolean tryHedge() {
        boolean allowed = hedging.tryHedge();
        if (allowed) hedges.increment();
        return allowed;
    }
}
