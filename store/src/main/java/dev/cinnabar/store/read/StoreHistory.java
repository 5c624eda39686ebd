package dev.cinnabar.store.read;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.read.DiffPage;
import dev.cinnabar.core.read.DiffRequest;
import dev.cinnabar.core.read.Difference;
import dev.cinnabar.core.read.History;
import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.OpenResult;
import dev.cinnabar.core.read.Page;
import dev.cinnabar.core.read.ReadResult;
import dev.cinnabar.core.read.Revision;
import dev.cinnabar.core.read.RevisionPage;
import dev.cinnabar.core.read.RevisionRequest;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.state.Comparison;
import dev.cinnabar.store.state.Ledger;
import dev.cinnabar.store.state.Lineage;
import dev.cinnabar.store.state.Past;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.StoredValue;
import dev.cinnabar.store.state.View;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The {@link History} of a root or a replica. Each answer comes from one view, so pruning cannot cut it short. */
final class StoreHistory implements History, AutoCloseable {
    private static final int QUEUE_MAX = 1024;

    private final Store store;
    private final Values values;
    private final Listings listings;
    private final ByteBudget budget;
    private final Cursors cursors;
    private final Executor disk;
    /** A diff may take a second, and must not keep reads waiting for the disk's threads. */
    private final ExecutorService comparing;

    StoreHistory(Store store, Values values, Listings listings, ByteBudget budget, Cursors cursors, Executor disk) {
        this.store = store;
        this.values = values;
        this.listings = listings;
        this.budget = budget;
        this.cursors = cursors;
        this.disk = disk;
        comparing = store.machine().pool("diff", 2, QUEUE_MAX);
    }

    @Override
    public CompletableFuture<ReadResult> read(List<Key> keys, long at) {
        return withView(view -> read(view, keys, new Past(view, at).entries(keys), at));
    }

    @Override
    public CompletableFuture<OpenResult> open(Key key, long at) {
        return withView(view -> {
            List<@Nullable Entry> entries = new Past(view, at).entries(List.of(key));
            Entry entry = entries.get(0);
            if (entry == null || !entry.isChunked())
                return read(view, List.of(key), entries, at).thenApply(OpenResult::of);
            DatabaseId database = view.head().database();
            return values.open(view, new Row(key, entry, null), tier -> {})
                    .thenApply(value -> new OpenResult(database, at, value));
        });
    }

    @Override
    public CompletableFuture<Page> list(ListRequest request, long at) {
        return on(disk, () -> listings.page(request, at));
    }

    @Override
    public CompletableFuture<List<@Nullable Entry>> entries(List<Key> keys, long at) {
        return withView(view -> completedFuture(new Past(view, at).entries(keys)));
    }

    @Override
    public CompletableFuture<RevisionPage> revisions(RevisionRequest request) {
        return withView(view -> {
            Ledger ledger = view.ledger();
            long at = request.at() == null ? ledger.head().index() : request.at();
            // A put's author is in its value's row, so that is read whether or not the value is wanted.
            var page = new Filling<Lineage.Event>(
                    request.limit(),
                    event -> event instanceof Lineage.Put put
                            ? ValueRef.of(request.key(), put.entry()).length()
                            : 0);
            for (Lineage.Event event : Lineage.of(view, request.key(), request.after(), at, request.limit() + 1)) {
                if (!page.take(event)) break;
            }
            Lineage.Event last = page.lastBeforeMore();
            Long next = last == null ? null : Long.valueOf(last.version() - 1);
            return budget.spend(page.valueBytes(), () -> {
                List<Revision> items = page.items().stream()
                        .map(event -> revision(view, request, event))
                        .toList();
                return completedFuture(
                        new RevisionPage(ledger.head().database(), at, ledger.historyFrom(), items, next));
            });
        });
    }

    @Override
    public CompletableFuture<DiffPage> diff(DiffRequest request) {
        return on(comparing, () -> {
            Cursors.Position start = cursors.open(store, request.cursor(), request.prefix());
            try (View view = start.view()) {
                return diff(view, start, request);
            }
        });
    }

    @Override
    public void close() {
        Threads.stop(comparing);
    }

    private CompletableFuture<ReadResult> read(View view, List<Key> keys, List<@Nullable Entry> entries, long at) {
        var present = new ArrayList<Row>();
        for (int i = 0; i < keys.size(); i++) {
            Entry entry = entries.get(i);
            if (entry != null) present.add(new Row(keys.get(i), entry, null));
        }
        long bytes = present.stream().mapToLong(row -> row.entry().length()).sum();
        ViewRead.requireRoomInReply(bytes);
        DatabaseId database = view.head().database();
        return budget.spend(bytes, () -> values.load(view, present, false)).thenApply(loaded -> {
            Iterator<Found> found = loaded.iterator();
            var items = new ArrayList<@Nullable Item>(keys.size());
            for (Entry entry : entries)
                items.add(
                        entry == null
                                ? null
                                : Item.of(
                                        keys.get(items.size()),
                                        entry,
                                        found.next().bytes(),
                                        Tier.L1));
            return new ReadResult(database, at, items);
        });
    }

    private CompletableFuture<DiffPage> diff(View view, Cursors.Position start, DiffRequest request) {
        long from = request.from();
        long to = request.to() != null ? request.to() : start.lastIndex();
        start.requireIndexes(List.of(from, to));
        boolean shown = request.withValues();
        var page = new Filling<Difference>(
                request.limit(), one -> shown ? shownBytes(one.before()) + shownBytes(one.after()) : 0);
        Key paused =
                new Comparison(view, from, to, start.prefix(), Comparison.Effort.USUAL).scan(start.after(), page::take);
        Difference last = page.lastBeforeMore();
        String cursor = cursors.save(start, last == null ? paused : last.key(), from, to);
        return budget.spend(page.valueBytes(), () -> {
            List<DiffPage.Shown> items = page.items().stream()
                    .map(one -> new DiffPage.Shown(
                            one,
                            shown ? shownValue(view, one.key(), one.before()) : null,
                            shown ? shownValue(view, one.key(), one.after()) : null))
                    .toList();
            return completedFuture(new DiffPage(view.head().database(), from, to, items, cursor));
        });
    }

    private static Revision revision(View view, RevisionRequest request, Lineage.Event event) {
        if (event instanceof Lineage.Delete delete)
            return new Revision(delete.version(), delete.timeMillis(), delete.producer(), null, null);
        Entry entry = ((Lineage.Put) event).entry();
        StoredValue stored = stored(view, request.key(), entry);
        byte[] value = request.withValues() && isShown(entry) ? stored.bytes() : null;
        return new Revision(entry.version(), stored.timeMillis(), stored.producer(), entry, value);
    }

    private static byte @Nullable [] shownValue(View view, Key key, @Nullable Entry entry) {
        return entry != null && isShown(entry) ? stored(view, key, entry).bytes() : null;
    }

    private static long shownBytes(@Nullable Entry entry) {
        return entry != null && isShown(entry) ? entry.length() : 0;
    }

    private static boolean isShown(Entry entry) {
        return entry.length() <= SHOWN_VALUE_BYTES_MAX;
    }

    private static StoredValue stored(View view, Key key, Entry entry) {
        return view.liveValues(List.of(ValueRef.of(key, entry))).get(0);
    }

    private <T> CompletableFuture<T> withView(Function<View, CompletableFuture<T>> work) {
        return on(disk, () -> {
            try (View view = store.view()) {
                return work.apply(view);
            }
        });
    }

    private <T> CompletableFuture<T> on(Executor pool, Supplier<CompletableFuture<T>> work) {
        if (store.isWithheld()) return failedFuture(Store.noState());
        return Threads.supply(pool, work).thenCompose(result -> result);
    }
}
