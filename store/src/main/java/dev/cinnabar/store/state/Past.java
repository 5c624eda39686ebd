package dev.cinnabar.store.state;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The directory as it was at an earlier index, worked out from one view.
 *
 * <p>A key that has not been written since is as the view has it. Any other was in the first version that ended after
 * that index, or was absent if that version began after it too. Pruning drops versions in the order in which they
 * ended, so this holds for every index from the ledger's {@code historyFrom} on.
 */
public final class Past {
    private final View view;
    private final long index;

    /** Fails unless the view knows everything about that index. */
    public Past(View view, long index) {
        long first = view.ledger().historyFrom();
        long last = view.head().index();
        if (index > last) {
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST,
                    "there is no index %d yet; use one from %d to %d".formatted(index, first, last));
        }
        if (index < first) {
            throw new CinnabarException(
                    ErrorCode.GONE,
                    "index %d is before this node's history, which starts at index %d; use a later one, or ask a node with a longer --history"
                            .formatted(index, first));
        }
        this.view = view;
        this.index = index;
    }

    public long index() {
        return index;
    }

    /** An element for each key, null where it was absent. */
    public List<@Nullable Entry> entries(List<Key> keys) {
        var entries = new ArrayList<@Nullable Entry>(keys.size());
        for (Entry live : view.entries(keys))
            entries.add(entry(new KeyWalk.Stop(keys.get(entries.size()), live, true)));
        return entries;
    }

    /**
     * As {@link View#scan}, but it pauses after about {@code rowsMax} rows, since it may have to pass any number of
     * later keys.
     *
     * @return the key after which to go on, if it paused
     */
    public @Nullable Key scan(byte[] prefix, @Nullable Key after, long rowsMax, Predicate<Row> visitor) {
        return new KeyWalk(view, prefix).walk(after, rowsMax, stop -> {
            Entry entry = entry(stop);
            return entry == null || visitor.test(new Row(stop.key(), entry, null));
        });
    }

    @Nullable
    Entry entry(KeyWalk.Stop stop) {
        Entry live = stop.live();
        if (live != null && live.version() <= index) return live;
        if (!stop.mayHaveHistory()) return null;
        List<HistoryRow> next = endings(view, stop.key(), index, view.head().index(), 1);
        return next.isEmpty() || next.get(0).entry().version() > index
                ? null
                : next.get(0).entry();
    }

    /** The first {@code limit} versions of a key that ended after {@code after}, and no later than {@code through}. */
    static List<HistoryRow> endings(View view, Key key, long after, long through, int limit) {
        var found = new ArrayList<HistoryRow>();
        if (after >= through) return found;
        view.rows()
                .scan(
                        Tables.HISTORY,
                        HistoryRow.rowKey(key, after + 1),
                        HistoryRow.rowKey(key, through + 1),
                        (rowKey, row) -> found.add(HistoryRow.decode(rowKey, row)) && found.size() < limit);
        return found;
    }
}
