package dev.cinnabar.replication.fleet;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.fleet.Findings;
import dev.cinnabar.core.fleet.Fleet;
import dev.cinnabar.core.fleet.Verdict;
import dev.cinnabar.core.fleet.Verification;
import dev.cinnabar.replication.serve.PeerServer;
import dev.cinnabar.replication.wire.FleetMessage;
import dev.cinnabar.store.Store;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Begins surveys for this node's clients, and answers those of other nodes. It has no thread. */
public final class Surveyor implements Fleet {
    private static final int SURVEYS_MAX = 64;
    /** Far more than can begin while one is still spreading. */
    private static final int IDS_REMEMBERED = 1024;

    private static final int SLACK_MILLIS = 2500;
    /** A wait goes in rounds, so that it also covers the nodes that connect or move meanwhile. */
    private static final int ROUND_MILLIS = 1000;

    private static final Executor AFTER_A_PAUSE =
            CompletableFuture.delayedExecutor(100, TimeUnit.MILLISECONDS, Runnable::run);
    private static final long LISTING_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final Witness witness;
    private final List<Supplier<List<Neighbour>>> neighbours = new CopyOnWriteArrayList<>();
    private final Semaphore room = new Semaphore(SURVEYS_MAX);
    private final Set<Long> seen = new LinkedHashSet<>();
    private @Nullable CompletableFuture<Findings> listing;
    private long listedNanos;

    public Surveyor(Witness witness) {
        this.witness = witness;
    }

    public void passOnTo(Supplier<List<Neighbour>> more) {
        neighbours.add(more);
    }

    public void passOnTo(PeerServer server) {
        passOnTo(() -> server.peers().stream().map(Neighbour::of).toList());
    }

    /** Answers another node. */
    public CompletableFuture<Findings> answer(FleetMessage.Survey survey) {
        return gather(survey, false);
    }

    @Override
    public synchronized CompletableFuture<Findings> list() {
        CompletableFuture<Findings> last = listing;
        if (last == null || (last.isDone() && System.nanoTime() - listedNanos >= LISTING_NANOS)) {
            listedNanos = System.nanoTime();
            last = gather(survey(true, FleetMessage.Demand.NOTHING, 0), false);
            listing = last;
        }
        return last.copy();
    }

    @Override
    public CompletableFuture<Findings> await(long index, boolean delayedToo, Duration timeout) {
        Head head = witness.head();
        if (head == null) return failedFuture(Store.noState());
        long awaited = delayedToo || witness.isReleased(index) ? FleetMessage.Demand.EVERY_RING : witness.delayMillis();
        return awaitUntil(
                new FleetMessage.Demand(head.database(), index, null, Verification.SHALLOW, awaited),
                System.nanoTime() + timeout.toNanos());
    }

    @Override
    public CompletableFuture<Findings> verify(Verification how, Duration timeout) {
        Head head = witness.head();
        if (head == null) return failedFuture(Store.noState());
        return gather(survey(false, toEqual(head, how.deepRun()), timeout.toMillis()), how.local())
                .thenApply(found -> DelayedHeads.compare(found, witness::headAt));
    }

    private FleetMessage.Demand toEqual(Head own, long deepRun) {
        return new FleetMessage.Demand(own.database(), own.index(), own, deepRun, witness.delayMillis());
    }

    private CompletableFuture<Findings> awaitUntil(FleetMessage.Demand demand, long deadlineNanos) {
        long leftMillis = TimeUnit.NANOSECONDS.toMillis(deadlineNanos - System.nanoTime());
        return gather(survey(false, demand, Math.min(ROUND_MILLIS, leftMillis)), false)
                .thenCompose(found -> {
                    if (found.allWell() || System.nanoTime() - deadlineNanos >= 0) return completedFuture(found);
                    return completedFuture(demand)
                            .thenComposeAsync(same -> awaitUntil(same, deadlineNanos), AFTER_A_PAUSE);
                });
    }

    private CompletableFuture<Findings> gather(FleetMessage.Survey survey, boolean local) {
        if (!room.tryAcquire())
            return failedFuture(new CinnabarException(
                    ErrorCode.OVERLOADED, "too many surveys of the fleet are under way; retry shortly"));
        return completedFuture(survey)
                .thenCompose(asked -> isNew(asked.id()) ? spread(asked, local) : completedFuture(Findings.NONE))
                .whenComplete((found, failure) -> room.release());
    }

    private CompletableFuture<Findings> spread(FleetMessage.Survey survey, boolean local) {
        var harvest = new Harvest();
        var answers = new ArrayList<CompletableFuture<?>>();
        FleetMessage.Demand demand = survey.demand();
        Head delayedAt = witness.delayedAt(demand);
        // The top of a ring is compared by the asker, and the rest of the ring with its top.
        FleetMessage.Survey below = survey.passedOn(
                delayedAt != null && demand.expected() != null ? toEqual(delayedAt, demand.deepRun()) : demand);
        answers.add(witness.testify(survey, delayedAt)
                .thenAccept(own -> harvest.add(Findings.of(own, survey.namesAll() || own.verdict() != Verdict.FINE))));
        if (!local) {
            neighbours.stream()
                    .flatMap(some -> some.get().stream())
                    .forEach(other -> answers.add(other.ask(below).thenAccept(harvest::add)));
        }
        return CompletableFuture.allOf(answers.toArray(CompletableFuture<?>[]::new))
                .thenApply(all -> harvest.result(demand.index()));
    }

    private boolean isNew(long id) {
        synchronized (seen) {
            if (seen.size() == IDS_REMEMBERED) seen.remove(seen.iterator().next());
            return seen.add(id);
        }
    }

    private static FleetMessage.Survey survey(boolean namesAll, FleetMessage.Demand demand, long waitMillis) {
        int wait = (int) Math.max(0, Math.min(waitMillis, FleetMessage.Survey.MILLIS_MAX));
        return new FleetMessage.Survey(ThreadLocalRandom.current().nextLong(), namesAll, demand, wait, SLACK_MILLIS);
    }
}
