package dev.cinnabar.gateway.flow;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Threads for work that would hold up an event loop. They exist only while there is some. */
public final class Workers {
    /** Parsing or rendering this much takes about as long as handing it to another thread and back. */
    private static final int EVENT_LOOP_BYTES_MAX = 64 << 10;

    private static final int THREADS =
            Math.max(2, Math.min(4, Runtime.getRuntime().availableProcessors()));

    /** Its queue is bounded by its users: a connection has one task at most, whose bytes a {@link Budget} counts. */
    public static final Executor POOL = newPool();

    private Workers() {}

    public static boolean isWorthMoving(long bytes) {
        return bytes > EVENT_LOOP_BYTES_MAX;
    }

    private static Executor newPool() {
        var pool = new ThreadPoolExecutor(
                THREADS,
                THREADS,
                1,
                TimeUnit.MINUTES,
                new LinkedBlockingQueue<>(),
                new DefaultThreadFactory("gateway-worker", true));
        pool.allowCoreThreadTimeOut(true);
        return pool;
    }
}
