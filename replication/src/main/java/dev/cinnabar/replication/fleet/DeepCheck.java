package dev.cinnabar.replication.fleet;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.fleet.Verdict;
import dev.cinnabar.store.Machine;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.check.Scrub;
import dev.cinnabar.store.state.View;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads all of a node's data back, on a thread of its own that rests as long as it works. One pass runs at a time. */
public final class DeepCheck implements AutoCloseable {
    /** What a role keeps beside its store. */
    @FunctionalInterface
    public interface Extra {
        Extra NONE = goOn -> 0;

        /** Checks a step at a time while {@code goOn} allows. Returns how many damaged things it has dropped. */
        long check(BooleanSupplier goOn);
    }

    private static final int RUNS_REMEMBERED = 16;
    private static final Logger LOG = LoggerFactory.getLogger(DeepCheck.class);

    private final Store store;
    private final Extra extra;
    private final Machine machine;
    private final ExecutorService thread;
    private final Map<Long, CompletableFuture<Judgement>> runs = new LinkedHashMap<>();
    private CompletableFuture<Judgement> latest = completedFuture(Judgement.FINE);
    private volatile String progress = "";
    /** Confined to the thread. */
    private long restedNanos;

    public DeepCheck(Store store, Extra extra) {
        this.store = store;
        this.extra = extra;
        machine = store.machine();
        thread = machine.pool("deep-check", 1, 1);
    }

    /** Begins a pass, unless one is under way. What it finds shows as the store's damage. */
    public synchronized void begin() {
        if (latest.isDone()) latest = Threads.supply(thread, this::pass).exceptionally(DeepCheck::failed);
    }

    /** The verdict of the pass that goes by this name, which is the one under way or a new one if the name is new. */
    synchronized CompletableFuture<Judgement> join(long run) {
        if (!runs.containsKey(run)) {
            if (runs.size() == RUNS_REMEMBERED)
                runs.remove(runs.keySet().iterator().next());
            begin();
            runs.put(run, latest);
        }
        return requireNonNull(runs.get(run)).copy();
    }

    Judgement underWay() {
        return new Judgement(Verdict.CHECKING, progress);
    }

    @Override
    public void close() {
        Threads.stop(thread);
    }

    private Judgement pass() {
        restedNanos = machine.nanoTime();
        try (View view = store.view()) {
            var scrub = new Scrub(view, store.contents());
            while (scrub.step() && rest())
                progress = "%d of %d keys read"
                        .formatted(scrub.keysChecked(), view.head().keys());
        }
        long dropped = extra.check(this::rest);
        if (thread.isShutdown()) return new Judgement(Verdict.UNCHECKED, "it is stopping");
        LOG.info("a deep check has found the state sound{}", dropped == 0 ? "" : ", and the cache damaged");
        return dropped == 0
                ? Judgement.FINE
                : new Judgement(
                        Verdict.DAMAGED, "its cache was damaged; what it dropped is fetched again when it is read");
    }

    /** False if the pass is to end. */
    private boolean rest() {
        machine.rest(Math.min(TimeUnit.SECONDS.toNanos(1), machine.nanoTime() - restedNanos));
        restedNanos = machine.nanoTime();
        return !thread.isShutdown();
    }

    private static Judgement failed(Throwable failure) {
        Throwable cause = CinnabarException.unwrap(failure);
        boolean damage = cause instanceof CinnabarException known && known.code() == ErrorCode.DAMAGED;
        return new Judgement(damage ? Verdict.DAMAGED : Verdict.UNCHECKED, CinnabarException.describe(cause));
    }
}
