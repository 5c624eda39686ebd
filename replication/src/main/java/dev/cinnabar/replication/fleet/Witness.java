package dev.cinnabar.replication.fleet;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.fleet.Sighting;
import dev.cinnabar.core.fleet.Verdict;
import dev.cinnabar.core.fleet.Verification;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.replication.serve.Origin;
import dev.cinnabar.replication.wire.FleetMessage;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.store.Store;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Says how this node stands with a survey's demand. */
public final class Witness {
    private final Identity self;
    private final int protocol;
    private final Store store;
    private final Reads reads;
    private final Origin origin;
    private final DeepCheck deep;
    private final Supplier<NodeStatus> status;

    public Witness(
            Identity self,
            int protocol,
            Store store,
            Reads reads,
            Origin origin,
            DeepCheck deep,
            Supplier<NodeStatus> status) {
        this.self = self;
        this.protocol = protocol;
        this.store = store;
        this.reads = reads;
        this.origin = origin;
        this.deep = deep;
        this.status = status;
    }

    /** Null while the node has no state. */
    @Nullable
    Head head() {
        return store.head();
    }

    /** Null unless it has been at that index lately. */
    @Nullable
    Head headAt(long index) {
        return store.headAt(index);
    }

    long delayMillis() {
        return origin.freshness().delayMillis();
    }

    boolean isReleased(long index) {
        RolloutNews news = origin.freshness().rollout();
        return news != null && index <= news.state().releasedThrough();
    }

    /** Where this node stands, if it is sound and lacks the demand's index on purpose; otherwise null. */
    @Nullable
    Head delayedAt(FleetMessage.Demand demand) {
        if (delayMillis() == 0 || store.isWithheld() || store.damage() != null) return null;
        NodeStatus now = status.get();
        Head head = now.head();
        return head != null && Judgement.isDelayed(demand, head, now.delayMillis(), now.lagMillis()) ? head : null;
    }

    /** Ends within the survey's wait. {@code delayedAt} is what {@link #delayedAt} has said of its demand. */
    CompletableFuture<Sighting> testify(FleetMessage.Survey survey, @Nullable Head delayedAt) {
        FleetMessage.Demand demand = survey.demand();
        CompletableFuture<Judgement> shallow = delayedAt == null ? judge(survey) : completedFuture(Judgement.DELAYED);
        Head toCompare = demand.expected() == null ? null : delayedAt;
        if (demand.deepRun() == Verification.SHALLOW || store.head() == null)
            return shallow.thenApply(judged -> sighting(judged, toCompare));
        return deep.join(demand.deepRun())
                .completeOnTimeout(deep.underWay(), survey.waitMillis(), TimeUnit.MILLISECONDS)
                .thenCombine(
                        shallow,
                        (read, compared) -> sighting(read.verdict() == Verdict.FINE ? compared : read, toCompare));
    }

    private CompletableFuture<Judgement> judge(FleetMessage.Survey survey) {
        FleetMessage.Demand demand = survey.demand();
        Duration wait = Duration.ofMillis(survey.waitMillis());
        CompletableFuture<Void> reached =
                demand.database() == null ? completedFuture(null) : reads.awaitIndex(demand.index(), wait);
        return reached.handle((done, late) -> Judgement.of(
                demand, store.isWithheld() ? null : store.head(), store.headAt(demand.index()), store.damage()));
    }

    private Sighting sighting(Judgement judgement, @Nullable Head toCompare) {
        NodeStatus now = status.get();
        Head head = now.head();
        List<Long> path = origin.freshness().path();
        String remark = Stream.of(judgement.remark(), now.problem(), now.notReady())
                .filter(text -> text != null && !text.isEmpty())
                .findFirst()
                .orElse("");
        var vitals = new Sighting.Vitals(
                path.isEmpty() ? 0 : path.get(0),
                head == null ? 0 : head.index(),
                now.lagMillis(),
                now.notReady() == null,
                protocol,
                now.reads(),
                new Sighting.Ring(now.delayMillis(), toCompare));
        return new Sighting(
                self.nodeId(),
                self.role(),
                self.name(),
                Objects.toString(self.peer(), ""),
                judgement.verdict(),
                remark,
                vitals);
    }
}
