package dev.cinnabar.store.state;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.store.engine.Rows;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Visits, in order, every key under a prefix that is live or has a history: a merge of two tables, stretch by stretch. */
final class KeyWalk {
    private static final int STRETCH_ROWS = 512;

    /** {@code live} is null if the key is absent now. */
    record Stop(Key key, @Nullable Entry live, boolean mayHaveHistory) {}

    private final View view;
    private final byte[] prefix;

    KeyWalk(View view, byte[] prefix) {
        this.view = view;
        this.prefix = prefix;
    }

    /**
     * Goes on until the keys end, the visitor returns false, or about {@code rowsMax} rows have been read.
     *
     * @return in the last case only, the key after which to go on
     */
    @Nullable
    Key walk(@Nullable Key after, long rowsMax, Predicate<Stop> visitor) {
        Key reached = after;
        long rows = 0;
        do {
            List<Key> ended = endedAfter(reached);
            // A full stretch of either table says nothing of the keys past its last.
            Key end = ended.size() == STRETCH_ROWS ? ended.get(STRETCH_ROWS - 1) : null;
            List<Row> live = liveBetween(reached, end);
            if (live.size() == STRETCH_ROWS) end = live.get(STRETCH_ROWS - 1).key();

            var stops = new TreeMap<Key, Stop>();
            for (Key key : ended) stops.put(key, new Stop(key, null, true));
            for (Row row : live) stops.put(row.key(), new Stop(row.key(), row.entry(), stops.containsKey(row.key())));
            for (Stop stop : (end == null ? stops : stops.headMap(end, true)).values()) {
                if (!visitor.test(stop)) return null;
            }
            reached = end;
            rows += ended.size() + live.size();
        } while (reached != null && rows < rowsMax);
        return reached;
    }

    /** The key of each of the next rows of the history. However many more the last key has, the next stretch skips them. */
    private List<Key> endedAfter(@Nullable Key after) {
        byte[] rowPrefix = HistoryRow.rowPrefix(prefix);
        var keys = new ArrayList<Key>();
        view.rows()
                .scan(
                        Tables.HISTORY,
                        after == null ? rowPrefix : HistoryRow.rowKey(after, Long.MAX_VALUE),
                        Rows.endOfPrefix(rowPrefix),
                        (rowKey, row) -> keys.add(HistoryRow.keyOf(rowKey)) && keys.size() < STRETCH_ROWS);
        return keys;
    }

    private List<Row> liveBetween(@Nullable Key after, @Nullable Key through) {
        var rows = new ArrayList<Row>();
        view.scanRange(
                after == null ? prefix : Rows.successor(after.bytes()),
                through == null ? Rows.endOfPrefix(prefix) : Rows.successor(through.bytes()),
                row -> rows.add(row) && rows.size() < STRETCH_ROWS);
        return rows;
    }
}
