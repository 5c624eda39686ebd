package dev.cinnabar.relay.miss;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.ValueRef;
import dev.cinnabar.store.read.Found;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** Lets all who want one value at the same time share one fetch of it. */
final class SingleFlight {
    /** A future for each reference asked, and the fetches that the caller has just been given to do. */
    record Joined(List<CompletableFuture<Found>> results, List<ValueRef> led) {}

    /** Bounded by the budget that every request is charged to. */
    private final Map<ValueRef, CompletableFuture<Found>> flights = new ConcurrentHashMap<>();

    /** The caller must {@link #land} or {@link #fail} each reference that it leads. */
    Joined join(List<ValueRef> refs) {
        var results = new ArrayList<CompletableFuture<Found>>(refs.size());
        var led = new ArrayList<ValueRef>();
        for (ValueRef ref : refs) {
            var mine = new CompletableFuture<Found>();
            CompletableFuture<Found> other = flights.putIfAbsent(ref, mine);
            results.add(other == null ? mine : other);
            if (other == null) led.add(ref);
        }
        return new Joined(results, led);
    }

    void land(ValueRef ref, Found found) {
        requireNonNull(flights.remove(ref)).complete(found);
    }

    void fail(ValueRef ref, Throwable failure) {
        requireNonNull(flights.remove(ref)).completeExceptionally(failure);
    }
}
