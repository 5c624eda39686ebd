package dev.cinnabar.root.usage;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.admin.Tally;
import dev.cinnabar.core.admin.Usage;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.engine.Rows;
import dev.cinnabar.store.files.DiskSpace;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.View;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Keeps a member's usage up to date and reports it, on a thread of its own. */
public final class Bookkeeper {
    private static final Duration PERIOD = Duration.ofSeconds(1);

    /** Counting takes at most half of the thread's time, and delays a report no longer than this. */
    private static final long TURN_NANOS = PERIOD.toNanos();

    private static final int EXAMPLES = 10;

    private final Store store;
    private final DiskSpace disk;
    private final Supplier<List<Producer>> producers;
    private final Census census;
    private final Samples samples;
    private final UsageMeters meters;
    private final ScheduledExecutorService thread = Threads.timer("usage");

    /** The report that has been asked for and not yet begun, which all who ask meanwhile share. */
    private @Nullable CompletableFuture<Usage> next;

    public Bookkeeper(
            Store store, DiskSpace disk, Tallies tallies, Supplier<List<Producer>> producers, MeterRegistry meters) {
        this.disk = disk;
        this.store = store;
        this.producers = producers;
        census = new Census(store, tallies);
        samples = new Samples(store);
        this.meters = new UsageMeters(meters);
    }

    public void start() {
        Threads.every(thread, PERIOD, "count usage", () -> {
            if (hasState()) update(producers.get());
        });
    }

    public synchronized CompletableFuture<Usage> report() {
        CompletableFuture<Usage> report = next;
        if (report == null || report.isDone()) report = Threads.supply(thread, this::makeReport);
        next = report;
        return report.copy();
    }

    /** Returns false if the thread may still be using the store. */
    public boolean stop() {
        if (!Threads.stop(thread)) return false;
        census.close();
        return true;
    }

    private boolean hasState() {
        return store.head() != null && !store.isWithheld();
    }

    private void update(List<Producer> all) {
        Prefixes needed = Shares.needed(all);
        long startNanos = System.nanoTime();
        // Counts and samples are written to the store.
        boolean hasRoom = disk.refusal(0) == null;
        boolean counting = hasRoom;
        while (counting && System.nanoTime() - startNanos < TURN_NANOS) counting = census.step(needed);
        try (View view = store.view()) {
            Shares shares = Shares.of(all, Tallies.whole(view));
            if (hasRoom) samples.take(shares, System.currentTimeMillis());
            meters.show(shares);
        }
    }

    private Usage makeReport() {
        synchronized (this) {
            next = null;
        }
        if (!hasState()) throw Store.noState();
        List<Producer> all = producers.get();
        update(all);
        try (View view = store.view()) {
            Shares shares = Shares.of(all, Tallies.whole(view));
            var byName = new TreeMap<String, Usage.Share>();
            for (Producer producer : all) byName.put(producer.name(), share(view, shares, producer.name()));
            return new Usage(
                    view.head().database(),
                    view.head().index(),
                    share(view, shares, Shares.TOTAL),
                    share(view, shares, Shares.UNOWNED),
                    firstKeysOutside(Shares.owned(all), view),
                    byName);
        }
    }

    private static Usage.Share share(View view, Shares shares, String owner) {
        Tally tally = shares.byOwner().get(owner);
        return new Usage.Share(
                tally, tally == null ? List.of() : Samples.growth(view, owner, tally, System.currentTimeMillis()));
    }

    /** Looks only into the gaps between the prefixes. */
    private static List<Key> firstKeysOutside(Prefixes owned, View view) {
        var keys = new ArrayList<Key>();
        Predicate<Row> gather = row -> keys.size() < EXAMPLES && keys.add(row.key());
        byte[] from = {};
        for (byte[] prefix : owned.outermost()) {
            if (Arrays.compareUnsigned(from, prefix) < 0) view.scanRange(from, prefix, gather);
            from = Rows.endOfPrefix(prefix);
            if (from == null || keys.size() == EXAMPLES) return keys;
        }
        view.scanRange(from, null, gather);
        return keys;
    }
}
