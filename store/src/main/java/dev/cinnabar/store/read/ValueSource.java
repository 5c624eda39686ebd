package dev.cinnabar.store.read;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.store.state.View;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Where a node gets the values that its directory names. */
@FunctionalInterface
public interface ValueSource {
    /** A node that keeps every value. */
    ValueSource STORED = (view, refs, keep) -> completedFuture(view.liveValues(refs).stream()
            .map(value -> new Found(value.bytes(), Tier.L1))
            .toList());

    /**
     * Gets every value, in order, or fails, within a bounded time. Called on a thread that may wait for
     * the disk. The view is open only until this returns.
     *
     * @param keep false for a listing, whose values are neither cached nor counted as used
     */
    CompletableFuture<List<Found>> load(View view, List<ValueRef> refs, boolean keep);
}
