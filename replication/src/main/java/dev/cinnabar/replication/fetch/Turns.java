package dev.cinnabar.replication.fetch;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.store.Machine;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** Lets a few go at a time, in the order in which they came. The others wait without a thread, and within bounds. */
final class Turns {
    private final Machine machine;
    private final int waitingMax;
    private final Duration patience;
    private final Deque<CompletableFuture<Void>> waiting = new ArrayDeque<>();
    private int free;

    Turns(Machine machine, int atOnce, int waitingMax, Duration patience) {
        this.machine = machine;
        free = atOnce;
        this.waitingMax = waitingMax;
        this.patience = patience;
    }

    /** Completes when the turn has come, which {@link #give} must then end. Fails if it does not come. */
    synchronized CompletableFuture<Void> take() {
        if (free > 0) {
            free--;
            return completedFuture(null);
        }
        if (waiting.size() >= waitingMax) return failedFuture(new TimeoutException());
        var turn = new CompletableFuture<Void>();
        waiting.add(turn);
        return machine.orTimeout(turn, patience.toNanos());
    }

    void give() {
        CompletableFuture<Void> next = nextOrFree();
        while (next != null && !next.complete(null)) next = nextOrFree();
    }

    private synchronized @Nullable CompletableFuture<Void> nextOrFree() {
        if (waiting.isEmpty()) free++;
        return waiting.poll();
    }
}
