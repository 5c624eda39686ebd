package dev.cinnabar.core.counts;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** The counts that have reached one member of a root, for a collector. Each member has its own. No method blocks. */
public interface CountFeed {
    /** The oldest batch that is not acknowledged: the same one again and again, until it is. */
    CompletableFuture<Optional<CountBatch>> next();

    /** Lets the member forget a batch. One that it has already forgotten, or never had, is no error. */
    CompletableFuture<Void> acknowledge(long sender, long number);
}
