package dev.cinnabar.store.state;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The puts and deletes of one key, from an index backwards. */
public final class Lineage {
    /** Bounds what is read to find the last rows of a span. */
    private static final int WINDOW_ROWS_MAX = 4096;

    public sealed interface Event {
        long version();
    }

    /** Who wrote it, and when, is kept with its value. */
    public record Put(Entry entry) implements Event {
        @Override
        public long version() {
            return entry.version();
        }
    }

    public record Delete(long version, long timeMillis, String producer) implements Event {}

    private Lineage() {}

    /**
     * The last {@code limit} events up to {@code at}, newest first.
     *
     * @param after only the events after this index, which must all be known; null for all that are
     */
    public static List<Event> of(View view, Key key, @Nullable Long after, long at, int limit) {
        long floor = after == null ? view.ledger().historyFrom() : new Past(view, after).index();
        Entry newer = new Past(view, at).entries(List.of(key)).get(0);
        var events = new ArrayList<Event>();
        if (newer != null) events.add(new Put(newer));
        for (HistoryRow row : lastEndings(view, key, floor, at, limit)) {
            // A version that ended without another beginning was deleted.
            if (newer == null || newer.version() != row.supersededAt())
                events.add(new Delete(row.supersededAt(), row.timeMillis(), row.producer()));
            newer = row.entry();
            events.add(new Put(newer));
        }
        return events.stream()
                .filter(event -> after == null || event.version() > after)
                .limit(limit)
                .toList();
    }

    /**
     * Newest first. Engines scan only forwards, and a key may have millions of versions, so this steps back through
     * windows of indexes: wider while they are sparse, and narrower when one is crowded.
     */
    private static List<HistoryRow> lastEndings(View view, Key key, long after, long through, int wanted) {
        var found = new ArrayList<HistoryRow>();
        long end = through;
        long width = wanted;
        while (end > after && found.size() < wanted) {
            long start = Math.max(after, end - width);
            List<HistoryRow> window = Past.endings(view, key, start, end, WINDOW_ROWS_MAX + 1);
            if (window.size() > WINDOW_ROWS_MAX) {
                width = (end - start) / 2;
            } else {
                Collections.reverse(window);
                found.addAll(window);
                end = start;
                width *= 2;
            }
        }
        return found;
    }
}
