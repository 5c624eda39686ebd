package dev.cinnabar.store;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.store.files.DiskSpace;
import dev.cinnabar.store.memory.KeyFilter;
import dev.cinnabar.store.state.Retention;
import dev.cinnabar.store.state.View;
import java.time.Duration;
import java.util.ArrayList;
import java.util.concurrent.ScheduledExecutorService;

/** A store's background work: syncing, pruning, and keeping the filter of absent keys useful. */
public final class Upkeep implements AutoCloseable {
    /** A power cut loses about this much, which the node then gets from its upstream again. */
    private static final Duration SYNC_PERIOD = Duration.ofSeconds(1);

    private static final Duration PRUNE_PERIOD = Duration.ofSeconds(1);
    private static final Duration FILTER_PERIOD = Duration.ofMillis(500);
    private static final int KEYS_PER_SCAN = 16_384;

    private final Store store;
    private final DiskSpace disk;
    private final Retention retention;
    private final ScheduledExecutorService syncing;
    private final ScheduledExecutorService tidying;
    private final HistoryClock history;

    public Upkeep(Store store, DiskSpace disk, Retention retention) {
        this.disk = disk;
        this.store = store;
        this.retention = retention;
        syncing = store.machine().timer("sync");
        tidying = store.machine().timer("upkeep");
        history = new HistoryClock(retention.history().toMillis());
        Threads.every(syncing, SYNC_PERIOD, "sync the store", () -> {
            if (store.hasUnsyncedWrites()) store.sync();
        });
        if (store.contents().log()) Threads.every(tidying, PRUNE_PERIOD, "prune the store", this::prune);
        Threads.every(tidying, FILTER_PERIOD, "scan the directory", this::refreshFilter);
    }

    private void prune() {
        Head head = store.head();
        if (head == null || store.damage() != null) return;
        long now = store.machine().millis();
        long historyBefore = history.prunableBefore(now, head.timeMillis());
        long logBefore = now - retention.log().toMillis();
        boolean more = true;
        while (more && !tidying.isShutdown() && disk.hasRoomToFinish(0))
            more = store.prune(historyBefore, retention.historyBytes(), logBefore, retention.logBytes());
    }

    /** Each part of the scan takes a new view: a key written meanwhile reaches the filter through its commit. */
    private void refreshFilter() {
        Head head = store.head();
        KeyFilter filter =
                head == null || store.damage() != null ? null : store.memory().startFilterIfNeeded(head.keys());
        if (filter == null) return;
        var keys = new ArrayList<Key>();
        do {
            if (tidying.isShutdown()) return;
            Key after = keys.isEmpty() ? null : keys.get(keys.size() - 1);
            keys.clear();
            try (View view = store.view()) {
                view.scan(new byte[0], after, row -> keys.add(row.key()) && keys.size() < KEYS_PER_SCAN);
            }
            store.memory().addToFilter(filter, keys);
        } while (keys.size() == KEYS_PER_SCAN);
        store.memory().finishFilter(filter);
    }

    @Override
    public void close() {
        Threads.stop(tidying);
        Threads.stop(syncing);
    }
}
