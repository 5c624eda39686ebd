package dev.cinnabar.replication.follow;

import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Asks the upstream for the committed index, one request at a time however many callers there are.
 * A caller never joins a request that is already on its way, since that could miss a write
 * acknowledged in between; it waits for the next one.
 */
final class IndexRequests {
    private final IntFunction<CompletableFuture<Long>> ask;
    private boolean asking;
    private @Nullable CompletableFuture<Long> next;
    private int nextHops;

    IndexRequests(IntFunction<CompletableFuture<Long>> ask) {
        this.ask = ask;
    }

    CompletableFuture<Long> request(int hops) {
        CompletableFuture<Long> joined;
        synchronized (this) {
            if (next == null) next = new CompletableFuture<>();
            nextHops = Math.max(nextHops, hops);
            joined = next;
            if (asking) return joined;
            asking = true;
        }
        askNext();
        return joined;
    }

    private void askNext() {
        CompletableFuture<Long> answer;
        int hops;
        synchronized (this) {
            answer = next;
            hops = nextHops;
            next = null;
            nextHops = 0;
            asking = answer != null;
        }
        if (answer == null) return;
        ask.apply(hops).whenComplete((index, failure) -> {
            if (failure == null) answer.complete(index);
            else answer.completeExceptionally(failure);
            askNext();
        });
    }
}
