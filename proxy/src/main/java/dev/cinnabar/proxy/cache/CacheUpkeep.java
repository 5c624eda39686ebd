package dev.cinnabar.proxy.cache;

import dev.cinnabar.core.Shard;
import dev.cinnabar.store.Machine;
import dev.cinnabar.store.Threads;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A cache's background work: storing prefetches, syncing, recording uses, expiry, and giving disk space back. */
public final class CacheUpkeep implements AutoCloseable {
    private static final Duration PERIOD = Duration.ofMillis(500);
    /** Prefetches gather this long, to share one write. */
    private static final long ARRIVALS_MILLIS = 20;
    /**
     * Uses are recorded a few at a time, with rests between. That takes a few percent of one core, and a reader who
     * shares the core never waits long.
     */
    private static final int USES_PER_TURN = 24;

    private static final int TURNS_PER_PERIOD = 100;
    private static final long REST_NANOS = TimeUnit.MILLISECONDS.toNanos(4);

    private static final long COMPACTION_PAUSE_NANOS = TimeUnit.SECONDS.toNanos(3);
    private static final long LAST_USES_NANOS = TimeUnit.SECONDS.toNanos(3);

    private final ValueCache cache;
    private final Machine machine;
    private final ScheduledExecutorService storing;
    private final ScheduledExecutorService tidying;
    private final ScheduledExecutorService compacting;
    private final AtomicBoolean arrivalsDue = new AtomicBoolean();
    private final AtomicLong diskBytes = new AtomicLong();
    private long memoryUsesNanos;
    /** Where the sweep of the memory tier goes on; 0 between sweeps. */
    private int sweepPosition;

    private long nextCompactionNanos;

    /** {@code shard} gives this host's shard, or null while that is not known. */
    public CacheUpkeep(ValueCache cache, Supplier<@Nullable Shard> shard, MeterRegistry meters) {
        this.cache = cache;
        machine = cache.machine();
        storing = machine.timer("prefetch");
        tidying = machine.timer("cache");
        compacting = machine.timer("cache-compaction");
        memoryUsesNanos = machine.nanoTime();
        nextCompactionNanos = memoryUsesNanos;
        Threads.every(tidying, PERIOD, "tidy the cache", () -> tidy(shard.get()));
        Threads.every(storing, Duration.ofSeconds(1), "sync the cache", cache.shelves()::sync);
        Threads.every(compacting, Duration.ofSeconds(1), "compact the cache", this::compact);
        Gauge.builder("cinnabar.cache.disk.bytes", diskBytes::get)
                .description("The size of the cache's table files")
                .register(meters);
    }

    /** Call it after {@link ValueCache#offer}. */
    public void arrived() {
        if (arrivalsDue.getAndSet(true)) return;
        try {
            storing.schedule(
                    () -> {
                        arrivalsDue.set(false);
                        cache.storeArrivals();
                    },
                    ARRIVALS_MILLIS,
                    TimeUnit.MILLISECONDS);
        } catch (RejectedExecutionException stopping) {
            // A prefetch may be lost.
        }
    }

    /** Records the last uses, so that the cache comes back knowing what was hot. */
    @Override
    public void close() {
        cache.shelves().stopCompacting();
        List.of(storing, tidying, compacting).forEach(Threads::stop);
        long deadline = machine.nanoTime() + LAST_USES_NANOS;
        if (cache.share().letsTidy()) cache.recordMemoryUses(() -> machine.nanoTime() - deadline > 0);
    }

    private void tidy(@Nullable Shard shard) {
        if (!cache.share().letsTidy()) return;
        if (shard != null) cache.setShard(shard);
        boolean due = sweepPosition == 0
                && machine.nanoTime() - memoryUsesNanos
                        >= TimeUnit.MILLISECONDS.toNanos(cache.policy().usePeriodMillis());
        if (due) memoryUsesNanos = machine.nanoTime();
        if (due || sweepPosition != 0)
            sweepPosition = cache.collectMemoryUses(sweepPosition, USES_PER_TURN * TURNS_PER_PERIOD);
        for (int turn = 0; turn < TURNS_PER_PERIOD && cache.hasPendingUses() && !tidying.isShutdown(); turn++) {
            cache.recordUses(USES_PER_TURN);
            machine.rest(REST_NANOS);
        }
        cache.tidy(tidying::isShutdown);
    }

    private void compact() {
        cache.yieldSpace(compacting::isShutdown);
        Shelves shelves = cache.shelves();
        diskBytes.set(shelves.diskBytes());
        long start = machine.nanoTime();
        if (start - nextCompactionNanos < 0
                || !cache.share().letsCompact(cache.bytes())
                || !cache.policy().worthCompacting(cache.bytes(), shelves.deletedBytes(), diskBytes.get())) return;
        shelves.compact();
        // It takes at most a twentieth of the time.
        long end = machine.nanoTime();
        nextCompactionNanos = end + Math.max(COMPACTION_PAUSE_NANOS, 19 * (end - start));
    }
}
