package dev.cinnabar.replication.follow;

import dev.cinnabar.store.Threads;
import java.time.Duration;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** Runs a step on one thread after each {@link #wake}, and again for as long as the step finds work. */
final class Stepper {
    private final ScheduledExecutorService thread;
    private final BooleanSupplier step;
    private final Consumer<Throwable> onBug;
    /** Set before the start, and while a step is queued. */
    private final AtomicBoolean queued = new AtomicBoolean(true);

    /** {@code step} returns true if there may be more to do at once. If it throws, it never runs again. */
    Stepper(ScheduledExecutorService thread, BooleanSupplier step, Consumer<Throwable> onBug) {
        this.thread = thread;
        this.step = step;
        this.onBug = onBug;
    }

    /** Takes the first step, and from then on runs {@code tick} once in each period. */
    void start(Duration period, Runnable tick) {
        thread.execute(this::run);
        thread.scheduleWithFixedDelay(tick, period.toNanos(), period.toNanos(), TimeUnit.NANOSECONDS);
    }

    /** Any thread may call it. Calls that come before the next step has begun share that step. */
    void wake() {
        if (queued.getAndSet(true)) return;
        try {
            thread.execute(this::run);
        } catch (RejectedExecutionException stopped) {
            // No step is wanted any more.
        }
    }

    /** Returns false if a step is still running. */
    boolean stop() {
        return Threads.stop(thread);
    }

    private void run() {
        if (thread.isShutdown()) return;
        queued.set(false);
        try {
            if (step.getAsBoolean()) wake();
        } catch (RuntimeException | Error bug) {
            thread.shutdown();
            onBug.accept(bug);
        }
    }
}
