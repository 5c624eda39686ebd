package dev.cinnabar.store.read;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.store.state.StoredValue;
import dev.cinnabar.store.state.View;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Where a node gets the values that its directory names. */
@FunctionalInterface
public interface ValueSource {
    /** A node that keeps every value. */
    ValueSource STORED = (view, refs, keep) -> completedFuture(stored(view, refs));

    /**
     * Gets every value, in order, or fails, within a bounded time. Called on a thread that may wait for
     * the disk. The view is open only until this returns.
     *
     * @param refs all chunks, or none
     * @param keep false for a listing, whose values are neither cached nor counted as used
     */
    CompletableFuture<List<Found>> load(View view, List<ValueRef> refs, boolean keep);

    private static List<Found> stored(View view, List<ValueRef> refs) {
        var found = new ArrayList<Found>(refs.size());
        if (!ValueRef.areChunks(refs)) {
            for (StoredValue value : view.liveValues(refs)) found.add(new Found(value.bytes(), Tier.L1));
            return found;
        }
        for (byte[] chunk : view.chunks(refs)) {
            if (chunk == null) {
                throw new CinnabarException(
                        ErrorCode.UNAVAILABLE,
                        "the value was replaced while it was being read, and is no longer kept; read it again, or raise --history");
            }
            found.add(new Found(chunk, Tier.L1));
        }
        return found;
    }
}
