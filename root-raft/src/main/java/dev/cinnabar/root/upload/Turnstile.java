package dev.cinnabar.root.upload;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;

/** Lets a few tasks be under way at once, in the order of their arrival. An upload has one task here at most. */
final class Turnstile {
    private final Executor executor;
    private final Queue<CompletableFuture<Void>> waiting = new ArrayDeque<>();
    private int free;

    Turnstile(int places, Executor executor) {
        this.executor = executor;
        free = places;
    }

    <T> CompletableFuture<T> pass(Supplier<CompletableFuture<T>> task) {
        return enter().thenComposeAsync(entered -> task.get(), executor).whenComplete((result, failure) -> leave());
    }

    private synchronized CompletableFuture<Void> enter() {
        if (free > 0) {
            free--;
            return CompletableFuture.completedFuture(null);
        }
        var turn = new CompletableFuture<Void>();
        waiting.add(turn);
        return turn;
    }

    private void leave() {
        CompletableFuture<Void> next;
        synchronized (this) {
            next = waiting.poll();
            if (next == null) free++;
        }
        if (next != null) next.complete(null);
    }
}
