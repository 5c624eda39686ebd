package dev.cinnabar.replication.fetch;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.replication.link.Rendezvous;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.wire.Answer;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.ValueMessage;
import dev.cinnabar.store.read.Found;
import io.netty.channel.EventLoop;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The fetching of the values of one call. Confined to one event loop, apart from its constructor. */
final class Round {
    private static final long RETRY_MILLIS = 25;
    /** A connection that is being made, as just after a start, is worth this short a wait. */
    private static final long CONNECT_PATIENCE_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

    /** Chunks take longer than a round trip, and are costly to get twice. */
    private static final long CHUNK_HEDGE_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final Fetcher fetcher;
    private final EventLoop loop;
    private final DatabaseId database;
    private final boolean keep;
    private final long startNanos;
    private long retryMillis = RETRY_MILLIS;

    Round(Fetcher fetcher, EventLoop loop, DatabaseId database, boolean keep) {
        this.fetcher = fetcher;
        this.loop = loop;
        this.database = database;
        this.keep = keep;
        startNanos = nowNanos();
    }

    void start(List<Wanted> values) {
        List<List<Upstream>> groups = fetcher.candidates(database);
        for (Wanted wanted : values) {
            for (List<Upstream> group : groups)
                wanted.untried.addAll(Rendezvous.rank(group, wanted.ref.key().hash()));
            wanted.worthRetrying = wanted.untried.isEmpty()
                    && nowNanos() - startNanos + TimeUnit.MILLISECONDS.toNanos(retryMillis) < CONNECT_PATIENCE_NANOS;
        }
        advance(values);
    }

    /** Sends each value to its next upstream. One that has none, and no answer to wait for, is retried or fails. */
    private void advance(List<Wanted> values) {
        var batches = new LinkedHashMap<Upstream, List<Wanted>>();
        var later = new ArrayList<Wanted>();
        long leftNanos = leftNanos();
        for (Wanted wanted : values) {
            if (wanted.result.isDone()) continue;
            if (!wanted.untried.isEmpty() && leftNanos > 0) {
                batches.computeIfAbsent(wanted.untried.remove(), upstream -> new ArrayList<>())
                        .add(wanted);
            } else if (wanted.asking == 0
                    && wanted.worthRetrying
                    && leftNanos > TimeUnit.MILLISECONDS.toNanos(retryMillis)) {
                later.add(wanted);
            } else if (wanted.asking == 0) {
                wanted.fail();
            }
        }
        batches.forEach(this::askInMessages);
        if (later.isEmpty()) return;
        loop.schedule(() -> start(later), retryMillis, TimeUnit.MILLISECONDS);
        retryMillis = Math.min(retryMillis * 2, 8 * RETRY_MILLIS);
    }

    private void askInMessages(Upstream upstream, List<Wanted> values) {
        int from = 0;
        int ahead = 0;
        for (var fetch : ValueMessage.Fetch.split(
                keep, values.stream().map(wanted -> wanted.ref).toList())) {
            ask(upstream, fetch, values.subList(from, from + fetch.refs().size()), ahead++);
            from += fetch.refs().size();
        }
    }

    /** A message that queues behind {@code ahead} others is not slow for that, and says nothing of the round trip. */
    private void ask(Upstream upstream, ValueMessage.Fetch fetch, List<Wanted> values, int ahead) {
        values.forEach(wanted -> wanted.asking++);
        long sentNanos = nowNanos();
        boolean chunks = ValueRef.areChunks(fetch.refs());
        long hedgeNanos = Math.max(fetcher.sending(upstream) * (1 + ahead), chunks ? CHUNK_HEDGE_NANOS : 0);
        boolean canHedge = values.stream().anyMatch(wanted -> !wanted.untried.isEmpty());
        var hedge = canHedge ? loop.schedule(() -> hedge(values), hedgeNanos, TimeUnit.NANOSECONDS) : null;

        upstream.session()
                .call(fetch, ValueMessage.Values.class, Duration.ofNanos(Math.max(1, leftNanos())))
                .whenCompleteAsync(
                        (reply, failure) -> {
                            if (hedge != null) hedge.cancel(false);
                            if (failure == null && ahead == 0 && !chunks)
                                fetcher.answered(upstream, nowNanos() - sentNanos);
                            for (int i = 0; i < values.size(); i++) {
                                Wanted wanted = values.get(i);
                                wanted.asking--;
                                if (failure != null) refused(wanted, upstream, Message.Failure.of(failure));
                                else if (i < reply.answers().size())
                                    take(wanted, upstream, reply.answers().get(i));
                            }
                            advance(values);
                        },
                        loop);
    }

    private void hedge(List<Wanted> values) {
        if (values.stream().anyMatch(wanted -> !wanted.result.isDone()) && fetcher.tryHedge()) advance(values);
    }

    private static void refused(Wanted wanted, Upstream upstream, Message.Failure failure) {
        wanted.lastAnswer = "the " + upstream + " failed: " + failure.reason();
        wanted.worthRetrying |= failure.code() == ErrorCode.OVERLOADED;
    }

    private static void take(Wanted wanted, Upstream upstream, Answer answer) {
        if (answer instanceof Answer.Value value) {
            if (wanted.ref.matches(value.bytes())) wanted.result.complete(new Found(value.bytes(), value.tier()));
            else wanted.lastAnswer = "the " + upstream + " sent another value";
            return;
        }
        wanted.worthRetrying |= answer == Answer.Lacking.NOT_YET;
        wanted.lastAnswer = "the " + upstream
                + switch ((Answer.Lacking) answer) {
                    case NOT_YET -> wanted.ref.isChunk() ? " does not have it" : " does not have it yet";
                    case GONE -> " no longer keeps it";
                    case UNREACHABLE -> " can get it from no replica";
                };
    }

    private long nowNanos() {
        return loop.ticker().nanoTime();
    }

    private long leftNanos() {
        return fetcher.timeoutNanos() - (nowNanos() - startNanos);
    }
}
