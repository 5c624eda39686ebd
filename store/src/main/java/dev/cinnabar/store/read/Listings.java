package dev.cinnabar.store.read;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.Page;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.Past;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.View;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Pages of keys, read from the directory as it is or as it was. */
final class Listings {
    /** A page of the past ends early rather than keep a disk thread for longer than this takes. */
    private static final int PAST_ROWS_MAX = 1 << 17;

    private final Store store;
    private final Values values;
    private final ByteBudget budget;
    private final Cursors cursors;

    Listings(Store store, Values values, ByteBudget budget, Cursors cursors) {
        this.store = store;
        this.values = values;
        this.budget = budget;
        this.cursors = cursors;
    }

    /** Waits for the disk. {@code at} is null for the present, or for the index that the cursor remembers. */
    CompletableFuture<Page> page(ListRequest request, @Nullable Long at) {
        Cursors.Position start = cursors.open(store, request.cursor(), request.prefix());
        try (View view = start.view()) {
            long index = at != null ? at : start.lastIndex();
            start.requireIndexes(List.of(index));
            var page = new Filling<Row>(
                    request.limit(), row -> request.withValues() ? row.entry().length() : 0);
            Key paused = null;
            if (index == view.head().index()) view.scan(start.prefix(), start.after(), page::take);
            else paused = new Past(view, index).scan(start.prefix(), start.after(), PAST_ROWS_MAX, page::take);

            Row last = request.resumable() ? page.lastBeforeMore() : null;
            String cursor = cursors.save(start, last == null ? paused : last.key(), index);
            DatabaseId database = view.head().database();
            List<Row> rows = page.items();
            if (!request.withValues()) return completedFuture(page(database, index, rows, null, cursor));
            return budget.spend(page.valueBytes(), () -> values.load(view, rows, false))
                    .thenApply(found -> page(database, index, rows, found, cursor));
        }
    }

    private static Page page(
            DatabaseId database, long index, List<Row> rows, @Nullable List<Found> values, @Nullable String cursor) {
        var items = new ArrayList<Page.Listed>(rows.size());
        for (Row row : rows) {
            items.add(new Page.Listed(
                    row.key(),
                    row.entry(),
                    values == null ? null : values.get(items.size()).bytes()));
        }
        return new Page(database, index, items, cursor);
    }
}
