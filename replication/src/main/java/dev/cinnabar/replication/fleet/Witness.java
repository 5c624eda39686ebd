package dev.cinnabar.replication.fleet;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.fleet.Sighting;
import dev.cinnabar.core.fleet.Verdict;
import dev.cinnabar.core.fleet.Verification;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.Reads;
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

    /** Ends within the survey's wait. */
    CompletableFuture<Sighting> testify(FleetMessage.Survey survey) {
        FleetMessage.Demand demand = survey.demand();
        Duration wait = Duration.ofMillis(survey.waitMillis());
        CompletableFuture<Void> reached =
                demand.database() == null ? completedFuture(null) : reads.awaitIndex(demand.index(), wait);
        CompletableFuture<Judgement> shallow = reached.handle((done, late) -> Judgement.of(
                demand, store.isWithheld() ? null : store.head(), store.headAt(demand.index()), store.damage()));
        if (demand.deepRun() == Verification.SHALLOW || store.head() == null) return shallow.thenApply(this::sighting);
        return deep.join(demand.deepRun())
                .completeOnTimeout(deep.underWay(), survey.waitMillis(), TimeUnit.MILLISECONDS)
                .thenCombine(shallow, (read, compared) -> sighting(read.verdict() == Verdict.FINE ? compared : read));
    }

    private Sighting sighting(Judgement judgement) {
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
                now.reads());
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
