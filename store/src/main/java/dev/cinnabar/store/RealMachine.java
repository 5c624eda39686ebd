package dev.cinnabar.store;

import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.engine.Engines;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.random.RandomGenerator;

/** The machine that the process runs on. A test may override a part of it. */
public class RealMachine implements Machine {
    @Override
    public long millis() {
        return System.currentTimeMillis();
    }

    @Override
    public long nanoTime() {
        return System.nanoTime();
    }

    @Override
    public ExecutorService pool(String name, int threads, int queueMax) {
        return Threads.pool(name, threads, queueMax);
    }

    @Override
    public ScheduledExecutorService timer(String name) {
        return Threads.timer(name);
    }

    @Override
    public ScheduledExecutorService timers(String name, int threads) {
        return Threads.timers(name, threads);
    }

    @Override
    public void rest(long nanos) {
        LockSupport.parkNanos(nanos);
    }

    @Override
    public <T> CompletableFuture<T> orTimeout(CompletableFuture<T> future, long nanos) {
        return future.orTimeout(nanos, TimeUnit.NANOSECONDS);
    }

    @Override
    public RandomGenerator random() {
        return ThreadLocalRandom.current();
    }

    @Override
    public Engines engines() {
        return EngineKind::open;
    }
}
