package dev.cinnabar.root.backup;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.admin.Backups;
import dev.cinnabar.replication.serve.Origin;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.state.View;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves backups from a member's store. They all share one thread, so together they take one core and one page. */
public final class RootBackups implements Backups, AutoCloseable {
    private static final int PAGE_BYTES = 2 << 20;
    private static final int QUEUE_MAX = 4 * Leases.LEASES_MAX;
    private static final Duration EXPIRY_PERIOD = Duration.ofSeconds(5);
    private static final Logger LOG = LoggerFactory.getLogger(RootBackups.class);

    private final Store store;
    private final Origin origin;
    private final ExecutorService thread = Threads.pool("backup", 1, QUEUE_MAX);

    /** Confined to {@code thread}. */
    private final Leases leases = new Leases();

    public RootBackups(Store store, Origin origin, ScheduledExecutorService timer) {
        this.store = store;
        this.origin = origin;
        Threads.every(timer, EXPIRY_PERIOD, "end idle backups", () -> {
            var unused = run(() -> leases.expire(System.nanoTime()));
        });
    }

    @Override
    public CompletableFuture<Lease> begin() {
        // A member names a committed index only once its own store has it.
        return origin.committedIndex(0).thenCompose(index -> Threads.supply(thread, this::pin));
    }

    @Override
    public CompletableFuture<byte[]> page(String lease, long offset) {
        return Threads.supply(
                thread, () -> leases.renew(lease, System.nanoTime()).at(offset));
    }

    @Override
    public CompletableFuture<Void> end(String lease) {
        return run(() -> leases.end(lease));
    }

    @Override
    public void close() {
        if (Threads.stop(thread)) leases.close();
    }

    private Lease pin() {
        if (store.isWithheld()) throw Store.noState();
        View view = store.view();
        Head head = view.head();
        String id = leases.grant(new Pages(view, System.currentTimeMillis(), PAGE_BYTES), System.nanoTime());
        LOG.info("serving a backup of {} keys at index {}", head.keys(), head.index());
        return new Lease(id, head);
    }

    private CompletableFuture<Void> run(Runnable work) {
        return Threads.supply(thread, () -> {
                    work.run();
                    return true;
                })
                .thenAccept(done -> {});
    }
}
