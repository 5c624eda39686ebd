package dev.cinnabar.proxy;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.store.read.Found;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Where a proxy gets the values that it does not hold. */
@FunctionalInterface
public interface Misses {
    /** As {@link Fetcher#fetch}. */
    List<CompletableFuture<Found>> fetch(DatabaseId database, List<ValueRef> refs, boolean keep);
}
