package dev.cinnabar.replication.counts;

import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.counts.CountFeed;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.counts.Spool;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** A root's spool as a collector sees it. {@code thread} is the spool's own. */
record SpoolFeed(Spool spool, Executor thread) implements CountFeed {
    private static final Spool.Receiver COLLECTOR = new Spool.Receiver(0, 0);

    @Override
    public CompletableFuture<Optional<CountBatch>> next() {
        return Threads.supply(thread, () -> {
            spool.seal(COLLECTOR);
            return Optional.ofNullable(spool.next(COLLECTOR.node()));
        });
    }

    @Override
    public CompletableFuture<Void> acknowledge(long sender, long number) {
        return Threads.supply(thread, () -> {
                    if (sender == spool.id()) spool.acknowledge(COLLECTOR.node(), number);
                    return true;
                })
                .thenAccept(done -> {});
    }
}
