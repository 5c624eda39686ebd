package dev.cinnabar.store;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A node's background threads: named, daemons, and with bounded queues. */
public final class Threads {
    private static final Logger LOG = LoggerFactory.getLogger(Threads.class);

    private Threads() {}

    public static ThreadFactory named(String name) {
        var count = new AtomicInteger();
        return task -> {
            var thread = new Thread(task, name + "-" + count.incrementAndGet());
            thread.setDaemon(true);
            return thread;
        };
    }

    /** Throws {@link RejectedExecutionException} when {@code queueMax} tasks are already waiting. */
    public static ExecutorService pool(String name, int threads, int queueMax) {
        var pool = new ThreadPoolExecutor(
                threads, threads, 1, TimeUnit.MINUTES, new LinkedBlockingQueue<>(queueMax), named(name));
        pool.allowCoreThreadTimeOut(true);
        return pool;
    }

    /** One thread for work that repeats; see {@link #every}. */
    public static ScheduledExecutorService timer(String name) {
        var timer = new ScheduledThreadPoolExecutor(1, named(name));
        timer.setRemoveOnCancelPolicy(true);
        timer.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
        return timer;
    }

    /** Several threads for delayed work that may block for long. They end when they are idle. */
    public static ScheduledExecutorService timers(String name, int threads) {
        var timers = new ScheduledThreadPoolExecutor(threads, named(name));
        timers.setKeepAliveTime(10, TimeUnit.SECONDS);
        timers.allowCoreThreadTimeOut(true);
        return timers;
    }

    /** Repeats a task until its timer stops. A failure is logged when it first occurs, and does not end it. */
    public static void every(ScheduledExecutorService timer, Duration period, String what, Runnable task) {
        var lastFailure = new AtomicReference<>("");
        Runnable guarded = () -> {
            try {
                task.run();
                lastFailure.set("");
            } catch (RuntimeException e) {
                String failure = CinnabarException.describe(e);
                if (timer.isShutdown() || failure.equals(lastFailure.getAndSet(failure))) return;
                LOG.error("cannot {}: {}", what, failure, e instanceof CinnabarException ? null : e);
            }
        };
        timer.scheduleWithFixedDelay(guarded, 0, period.toNanos(), TimeUnit.NANOSECONDS);
    }

    /** Runs work on a pool. A full queue is an {@code OVERLOADED} future, never an exception. */
    public static <T> CompletableFuture<T> supply(Executor pool, Supplier<T> work) {
        try {
            return CompletableFuture.supplyAsync(work, pool);
        } catch (RejectedExecutionException e) {
            return failedFuture(new CinnabarException(
                    ErrorCode.OVERLOADED,
                    "this node has too many reads waiting for its disk, or is stopping; retry shortly"));
        }
    }

    /** Lets queued work finish. Returns false if some is still running, and may still be using the disk. */
    public static boolean stop(ExecutorService executor) {
        executor.shutdown();
        try {
            if (executor.awaitTermination(20, TimeUnit.SECONDS)) return true;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        LOG.warn("background work did not stop in time");
        return false;
    }
}
