package dev.cinnabar.store;

import dev.cinnabar.store.engine.Engines;
import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.random.RandomGenerator;

/**
 * What a node takes from the machine under it: time, threads, chance and storage engines. Following, serving, caching and
 * reading get these nowhere else, and wait for no other thread, so a simulation can run them all on one and replay it.
 */
public interface Machine extends InstantSource {
    /** The time of day, which may jump. */
    @Override
    long millis();

    @Override
    default Instant instant() {
        return Instant.ofEpochMilli(millis());
    }

    /** As {@link System#nanoTime}. */
    long nanoTime();

    /** {@link #nanoTime} in milliseconds. */
    default long steadyMillis() {
        return TimeUnit.NANOSECONDS.toMillis(nanoTime());
    }

    /** As {@link Threads#pool}. Its tasks run in any order. */
    ExecutorService pool(String name, int threads, int queueMax);

    /** As {@link Threads#timer}. */
    ScheduledExecutorService timer(String name);

    /** As {@link Threads#timers}. */
    ScheduledExecutorService timers(String name, int threads);

    /** Keeps the calling thread from its work for about this long. */
    void rest(long nanos);

    /** As {@link CompletableFuture#orTimeout}. */
    <T> CompletableFuture<T> orTimeout(CompletableFuture<T> future, long nanos);

    /** For the calling thread, and not for secrets. */
    RandomGenerator random();

    Engines engines();
}
