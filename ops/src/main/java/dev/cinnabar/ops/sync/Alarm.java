package dev.cinnabar.ops.sync;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.api.NodeClient;
import dev.cinnabar.ops.api.WatchLines;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Watches the prefix on a thread of its own, and keeps only the fact that something changed. So a slow disk or reload
 * never makes a slow watcher, and a burst of writes makes one pass.
 */
final class Alarm implements WatchLines.Listener {
    private static final Duration RETRY_PAUSE = Duration.ofSeconds(1);

    /** A watch that begins later still counts as a gap, which costs only a second reading of the values. */
    private static final Duration START_PATIENCE = Duration.ofMinutes(1);

    /** {@code gap} is set if changes may have gone unseen, or the database may be another. */
    record News(long index, boolean gap) {}

    private long index;
    private boolean gap;
    private boolean rung;

    /**
     * Returns once the watch has begun or failed. A pass that begins later has all that came before, so that is no news.
     */
    static Alarm set(NodeClient node, byte[] prefix) throws InterruptedException {
        var alarm = new Alarm();
        var thread = new Thread(() -> alarm.watch(node, prefix), "watch");
        thread.setUncaughtExceptionHandler(Thread.currentThread().getUncaughtExceptionHandler());
        thread.setDaemon(true);
        thread.start();
        alarm.await(START_PATIENCE);
        return alarm;
    }

    /** Returns at the first change, or else after {@code patience}. */
    synchronized News await(Duration patience) throws InterruptedException {
        long endNanos = System.nanoTime() + patience.toNanos();
        for (long left = patience.toNanos(); !rung && left > 0; left = endNanos - System.nanoTime()) {
            TimeUnit.NANOSECONDS.timedWait(this, left);
        }
        var news = new News(index, gap);
        rung = false;
        gap = false;
        return news;
    }

    @Override
    public void started(String cursor) {
        ringAfterGap();
    }

    @Override
    public void transaction(long index, List<JsonObject> events, byte[] line) {
        ring(index);
    }

    private synchronized void ringAfterGap() {
        gap = true;
        ring(0);
    }

    private synchronized void ring(long index) {
        this.index = index;
        rung = true;
        notifyAll();
    }

    private void watch(NodeClient node, byte[] prefix) {
        while (true) {
            try {
                node.watch(prefix, null, this);
            } catch (CinnabarException e) {
                // The pass that this causes reports the trouble, if it lasts.
                ringAfterGap();
                LockSupport.parkNanos(RETRY_PAUSE.toNanos());
            }
        }
    }
}
