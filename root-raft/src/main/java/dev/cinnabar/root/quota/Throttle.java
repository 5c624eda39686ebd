package dev.cinnabar.root.quota;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.root.raft.Leader;
import dev.cinnabar.root.write.Refusals;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Holds a producer's writes back until their turn. It has no thread, and never blocks. */
public final class Throttle {
    private static final long RETRY_MILLIS = 50;

    private record Cost(String producer, int writes, long bytes) {}

    private final Permits permits;
    private final ScheduledExecutorService timer;
    private final MeterRegistry meters;
    private final Backlog backlog = new Backlog();
    private final AtomicLong tickets = new AtomicLong();
    private final Map<Long, CompletableFuture<Void>> waiting = new ConcurrentHashMap<>();
    private volatile boolean closed;

    public Throttle(Permits permits, ScheduledExecutorService timer, MeterRegistry meters) {
        this.permits = permits;
        this.timer = timer;
        this.meters = meters;
    }

    /** Completes at the write's turn. If it fails, the write must not be made. */
    public CompletableFuture<Void> awaitTurn(WriteRequest write, long bytes) {
        String producer = write.author().name();
        var cost = new Cost(producer, Math.max(1, write.ops().size()), bytes);
        if (!backlog.enter(producer, bytes)) return failedFuture(overQuota(producer, 1));
        var turn = new CompletableFuture<Void>();
        long ticket = tickets.incrementAndGet();
        waiting.put(ticket, turn);
        if (closed) close();
        else ask(cost, System.nanoTime(), turn);
        return turn.whenComplete((done, failure) -> {
            waiting.remove(ticket);
            backlog.leave(producer, bytes);
        });
    }

    /** Counts further bytes of a write that has had its turn, against those that come after it. */
    public void charge(WriteRequest write, long bytes) {
        permits.ask(write.author().name(), 0, bytes);
    }

    public void close() {
        closed = true;
        waiting.values().forEach(turn -> turn.completeExceptionally(Refusals.stopping()));
    }

    private void ask(Cost cost, long sinceNanos, CompletableFuture<Void> turn) {
        permits.ask(cost.producer(), cost.writes(), cost.bytes()).thenAccept(given -> {
            if (given.isPresent()) {
                take(given.get(), cost, turn);
            } else if (System.nanoTime() - sinceNanos < Leader.WAIT.toNanos()) {
                timer.schedule(() -> ask(cost, sinceNanos, turn), RETRY_MILLIS, TimeUnit.MILLISECONDS);
            } else {
                turn.completeExceptionally(Refusals.noLeader());
            }
        });
    }

    private void take(Permits.Turn given, Cost cost, CompletableFuture<Void> turn) {
        String producer = cost.producer();
        if (given.waitNanos() == 0) {
            turn.complete(null);
        } else if (given.waitNanos() > Pace.WAIT_NANOS_MAX) {
            turn.completeExceptionally(
                    overQuota(producer, 1 + TimeUnit.NANOSECONDS.toSeconds(given.waitNanos() - Pace.WAIT_NANOS_MAX)));
        } else {
            count(producer, "delayed");
            Runnable due = () -> {
                if (permits.stillHolds(given)) turn.complete(null);
                else ask(cost, System.nanoTime(), turn);
            };
            timer.schedule(due, given.waitNanos(), TimeUnit.NANOSECONDS);
        }
    }

    private CinnabarException overQuota(String producer, long retrySeconds) {
        count(producer, "refused");
        return CinnabarException.overQuota(
                "the producer %s is too far over its quota, and nothing was written; retry in %d s, or ask an admin for a larger one"
                        .formatted(producer, retrySeconds),
                Duration.ofSeconds(retrySeconds));
    }

    private void count(String producer, String outcome) {
        Counter.builder("cinnabar.quota.writes")
                .description("Writes that were over their producer's quota")
                .tag("producer", producer)
                .tag("outcome", outcome)
                .register(meters)
                .increment();
    }
}
