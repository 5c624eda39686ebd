package dev.cinnabar.store.read;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Bounds the bytes of values that reads hold on the heap at once. */
public final class ByteBudget {
    private final long limit;
    private long taken;

    public ByteBudget(long limit) {
        this.limit = limit;
    }

    /** A read holds its values up to three times over: as rows, as values and as a reply. */
    public static ByteBudget ofHeap() {
        return new ByteBudget(Runtime.getRuntime().maxMemory() / 8);
    }

    /**
     * Holds {@code bytes} until the work ends, or fails with {@code OVERLOADED}. Work that is larger than
     * the whole budget runs once most of it is free.
     */
    public <T> CompletableFuture<T> spend(long bytes, Supplier<CompletableFuture<T>> work) {
        long share = Math.min(bytes, limit - limit / 8);
        if (!tryTake(share)) {
            return failedFuture(new CinnabarException(
                    ErrorCode.OVERLOADED,
                    "this node has too many large reads under way; retry shortly or read less at once"));
        }
        return completedFuture(work).thenCompose(Supplier::get).whenComplete((result, failure) -> give(share));
    }

    private synchronized boolean tryTake(long bytes) {
        if (taken + bytes > limit) return false;
        taken += bytes;
        return true;
    }

    private synchronized void give(long bytes) {
        taken -= bytes;
    }
}
