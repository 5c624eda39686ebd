package dev.cinnabar.store.read;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.Page;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.View;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Pages of keys, read from the directory. */
final class Listings {
    /** Well under the limit on a reply, so that a long export holds little memory at a time. */
    private static final int PAGE_VALUE_BYTES_MAX = 8 << 20;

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

    /** Waits for the disk. */
    CompletableFuture<Page> page(ListRequest request) {
        Head now = store.head();
        if (now == null) throw Store.noState();
        Cursors.Position from = request.cursor() == null
                ? new Cursors.Position(store.view(), request.prefix(), null)
                : cursors.resume(request.cursor(), now.database(), System.nanoTime());
        try (View view = from.view()) {
            if (request.prefix().length > 0 && !Arrays.equals(request.prefix(), from.prefix())) {
                throw new CinnabarException(
                        ErrorCode.BAD_REQUEST,
                        "the cursor belongs to another prefix; repeat that prefix or leave it out");
            }
            var scan = new Scan(request);
            view.scan(from.prefix(), from.after(), scan::take);
            List<Row> rows = scan.rows;
            String cursor = scan.more
                    ? cursors.save(
                            view, from.prefix(), rows.get(rows.size() - 1).key(), System.nanoTime())
                    : null;
            Head head = view.head();
            if (!request.withValues()) return completedFuture(page(head, rows, null, cursor));

            return budget.spend(scan.valueBytes, () -> values.load(view, rows, false))
                    .thenApply(found -> page(head, rows, found, cursor));
        }
    }

    private static Page page(Head head, List<Row> rows, @Nullable List<Found> values, @Nullable String cursor) {
        var items = new ArrayList<Page.Listed>(rows.size());
        for (Row row : rows) {
            items.add(new Page.Listed(
                    row.key(),
                    row.entry(),
                    values == null ? null : values.get(items.size()).bytes()));
        }
        return new Page(head.database(), head.index(), items, cursor);
    }

    /** Takes rows until one does not fit, which shows that there is a next page. */
    private static final class Scan {
        final ListRequest request;
        final List<Row> rows = new ArrayList<>();
        long valueBytes;
        boolean more;

        Scan(ListRequest request) {
            this.request = request;
        }

        boolean take(Row row) {
            long bytes = valueBytes + (request.withValues() ? row.entry().length() : 0);
            more = !rows.isEmpty() && (rows.size() >= request.limit() || bytes > PAGE_VALUE_BYTES_MAX);
            if (more) return false;
            valueBytes = bytes;
            return rows.add(row);
        }
    }
}
