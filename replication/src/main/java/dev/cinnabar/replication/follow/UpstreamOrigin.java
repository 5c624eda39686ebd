package dev.cinnabar.replication.follow;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.serve.Origin;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The {@link Origin} of every node but a root: what its {@link Follower} last published, and questions passed up the tree. */
public final class UpstreamOrigin implements Origin {
    private static final Duration INDEX_TIMEOUT = Duration.ofSeconds(10);

    private final boolean passesLogThrough;
    private final IndexRequests indexRequests = new IndexRequests(this::askIndex);
    private volatile Freshness freshness = new Freshness(0, 0, List.of());
    private volatile @Nullable Upstream upstream;

    /** A relay keeps only a short log, and passes requests for older parts to its upstream. */
    UpstreamOrigin(Role role) {
        passesLogThrough = role == Role.RELAY;
    }

    /** The node whose log is being followed. */
    public @Nullable Upstream upstream() {
        return upstream;
    }

    void publish(@Nullable Upstream followed, Staleness staleness, @Nullable DatabaseId foreign, long delayMillis) {
        List<Long> path = followed == null
                ? List.of()
                : Stream.concat(Stream.of(followed.nodeId()), followed.heartbeat().freshness().path().stream())
                        .toList();
        upstream = followed;
        freshness = new Freshness(
                staleness.rootIndex(), staleness.asOfMillis(), path, foreign, delayMillis, newsWith(followed));
    }

    /** What this node knows of the rollout once it has heard that upstream. */
    @Nullable
    RolloutNews newsWith(@Nullable Upstream followed) {
        return RolloutNews.latest(
                freshness.rollout(),
                followed == null ? null : followed.heartbeat().freshness().rollout());
    }

    /** The state is now another database's, whose orders are numbered anew. */
    void forgetRollout() {
        freshness = freshness.knowing(null);
    }

    @Override
    public Freshness freshness() {
        return freshness;
    }

    @Override
    public CompletableFuture<Long> committedIndex(int hops) {
        if (freshness.delayMillis() == 0) return indexRequests.request(hops);
        return failedFuture(
                new CinnabarException(
                        ErrorCode.BAD_REQUEST,
                        "a consistent read is not possible in a delayed ring, which is behind the root on purpose; read without consistent, or ask a node outside the ring"));
    }

    @Override
    public long olderLogFrom() {
        Upstream followed = upstream;
        return passesLogThrough && followed != null ? followed.heartbeat().logFrom() : Long.MAX_VALUE;
    }

    @Override
    public CompletableFuture<LogMessage.Batch> olderLog(LogMessage.ReadLog request) {
        if (!passesLogThrough) return Origin.super.olderLog(request);
        var passed = new LogMessage.ReadLog(request.database(), request.after(), request.hops() + 1);
        return passUp(passed, request.hops(), LogMessage.Batch.class, LogMessage.READ_TIMEOUT);
    }

    private CompletableFuture<Long> askIndex(int hops) {
        return passUp(new LogMessage.ReadIndex(hops + 1), hops, LogMessage.Index.class, INDEX_TIMEOUT)
                .thenApply(LogMessage.Index::index)
                .exceptionallyCompose(failure -> failedFuture(
                        hops > 0
                                ? failure
                                : new CinnabarException(
                                        ErrorCode.UNAVAILABLE,
                                        "a consistent read needs the root, which cannot be asked (%s); retry, or read without consistent"
                                                .formatted(CinnabarException.describe(failure)))));
    }

    private <T extends Message> CompletableFuture<T> passUp(
            Message request, int hops, Class<T> replyType, Duration timeout) {
        Upstream followed = upstream;
        if (followed == null || hops >= Freshness.HOPS_MAX) {
            return failedFuture(
                    new CinnabarException(ErrorCode.UNAVAILABLE, "a node on the way to the root has no upstream"));
        }
        return followed.session().call(request, replyType, timeout);
    }
}
