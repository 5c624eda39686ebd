package dev.cinnabar.root.write;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.core.write.Writes;
import dev.cinnabar.root.raft.Fate;
import dev.cinnabar.root.raft.Leader;
import dev.cinnabar.root.state.Command;
import dev.cinnabar.root.state.CommandCodec;
import dev.cinnabar.root.state.Moment;
import dev.cinnabar.root.state.Outcome;
import dev.cinnabar.root.state.RaftEntry;
import dev.cinnabar.root.write.WriteQueue.Flight;
import dev.cinnabar.root.write.WriteQueue.Write;
import io.micrometer.core.instrument.MeterRegistry;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Takes a member's writes and answers them. It has no thread: a batch is sent by whichever thread
 * makes it due, which is the writer's own on an idle root.
 *
 * <p>A write is answered when this member applies it, leader or not, so it can be read here at once.
 */
public final class Batcher {
    private static final Duration DRAIN_WAIT = Duration.ofSeconds(2);

    private static final String NO_SPACE = "the root's disks are nearly full, and nothing was written; "
            + "free some space on those that `cinnabar member list` names";

    private final WriteQueue queue;
    private final BiFunction<Leader, RaftEntry.Batch, CompletableFuture<Fate>> raft;
    private final ScheduledExecutorService timer;
    private final WriteMeters meters;
    private final AtomicBoolean alarmSet = new AtomicBoolean();
    private volatile boolean closed;

    public Batcher(
            Duration window,
            BiFunction<Leader, RaftEntry.Batch, CompletableFuture<Fate>> raft,
            ScheduledExecutorService timer,
            MeterRegistry meters) {
        this.raft = raft;
        this.timer = timer;
        queue = new WriteQueue(window, new SecureRandom().nextLong());
        this.meters = new WriteMeters(meters, queue);
    }

    /** Keeps the contract of {@link Writes#write}, for any command. */
    public CompletableFuture<WriteResult> submit(Command command) {
        try {
            CommandCodec.requireEncodable(command);
        } catch (CinnabarException e) {
            return failedFuture(e);
        }
        var write = new Write(command, WriteQueue.weightOf(command), System.nanoTime(), new CompletableFuture<>());
        if (!queue.offer(write)) {
            fail(
                    List.of(write),
                    ErrorCode.OVERLOADED,
                    "too many writes are waiting at this member, and nothing was written; retry shortly");
        } else if (closed) {
            fail(queue.removeWaiting(any -> true), Refusals.stopping());
        } else {
            dispatch();
        }
        return write.result();
    }

    /** Hears of every batch that this member applies, whoever sent it. */
    public void applied(long batchId, List<Outcome> outcomes) {
        List<Write> writes = queue.land(batchId);
        if (writes.isEmpty()) return;
        dispatch();
        long now = System.nanoTime();
        for (int i = 0; i < writes.size(); i++) {
            Write write = writes.get(i);
            if (outcomes.get(i) instanceof Outcome.Done done) {
                meters.done(write, done.result(), now);
                write.result().complete(done.result());
            } else {
                var refused = (Outcome.Refused) outcomes.get(i);
                fail(List.of(write), refused.code(), refused.reason());
            }
        }
    }

    public void leaderChanged(@Nullable Leader leader) {
        failUnknown(queue.follow(leader, System.nanoTime()), "the leader was lost");
        dispatch();
    }

    /** Answers the writes that have waited too long. To be called a few times a second. */
    public void expire() {
        long now = System.nanoTime();
        failUnknown(queue.expireFlights(now), "no leader confirmed it in time");
        fail(queue.expireWaiting(now), Refusals.noLeader());
        dispatch();
    }

    /** Takes no more writes, gives those that it has a moment to finish, and answers the rest. */
    public void close() {
        closed = true;
        CompletableFuture.allOf(queue.answerable().toArray(CompletableFuture<?>[]::new))
                .completeOnTimeout(null, DRAIN_WAIT.toNanos(), TimeUnit.NANOSECONDS)
                .exceptionally(toldToItsWriter -> null)
                .join();
        leaderChanged(null);
        failUnknown(queue.removeFlights(any -> true), "this member is stopping");
        fail(queue.removeWaiting(any -> true), Refusals.stopping());
    }

    private void dispatch() {
        Flight flight;
        while ((flight = queue.depart(System.nanoTime())) != null) send(flight);
        long delayNanos = queue.nanosUntilDeparture(System.nanoTime());
        if (delayNanos == WriteQueue.NEVER || alarmSet.getAndSet(true)) return;
        timer.schedule(this::wake, delayNanos, TimeUnit.NANOSECONDS);
    }

    private void wake() {
        alarmSet.set(false);
        dispatch();
    }

    private void send(Flight flight) {
        long id = flight.id();
        var batch = new RaftEntry.Batch(
                id, Moment.UNSET, flight.writes().stream().map(Write::command).toList());
        meters.sent();
        raft.apply(flight.leader(), batch).thenAccept(fate -> {
            if (fate == Fate.COMMITTED) return;
            if (fate == Fate.REFUSED) queue.turnBack(id, System.nanoTime());
            else if (fate == Fate.NO_SPACE) fail(queue.land(id), ErrorCode.NO_SPACE, NO_SPACE);
            else failUnknown(queue.land(id), "the leader was lost");
            dispatch();
        });
    }

    private void failUnknown(List<Write> writes, String why) {
        if (writes.isEmpty()) return;
        fail(
                writes,
                ErrorCode.OUTCOME_UNKNOWN,
                "the outcome of this write is unknown: " + why
                        + ", and it may or may not have been committed; repeat it with its Idempotency-Key, or read with consistent=true first");
    }

    private void fail(List<Write> writes, ErrorCode code, String message) {
        fail(writes, new CinnabarException(code, message));
    }

    private void fail(List<Write> writes, CinnabarException why) {
        for (Write write : writes) {
            meters.failed(write, why.code(), System.nanoTime());
            write.result().completeExceptionally(why);
        }
    }
}
