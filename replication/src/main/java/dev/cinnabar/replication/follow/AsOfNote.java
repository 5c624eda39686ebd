package dev.cinnabar.replication.follow;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.View;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps on disk when a node was last known to be current, so that after a restart it can say how stale it is, even if
 * the last write was long ago. Confined to the follower's thread.
 */
final class AsOfNote {
    private static final String NAME = "as-of";
    private static final long PERIOD_MILLIS = 30_000;
    private static final Logger LOG = LoggerFactory.getLogger(AsOfNote.class);

    private final Store store;
    private long notedMillis;

    AsOfNote(Store store) {
        this.store = store;
        notedMillis = isUsable() ? read() : 0;
    }

    /** 0 if unknown. */
    long millis() {
        return notedMillis;
    }

    /** The state is now another database's. */
    void forget() {
        notedMillis = 0;
    }

    /** Writes only now and then, so that an idle node's disk stays idle. */
    void advance(long asOfMillis) {
        if (asOfMillis - notedMillis >= PERIOD_MILLIS) write(asOfMillis);
    }

    void write(long asOfMillis) {
        if (asOfMillis <= notedMillis || !isUsable()) return;
        notedMillis = asOfMillis;
        try {
            store.commit(draft ->
                    draft.note(NAME, new ByteWriter().varLong(asOfMillis).toCheckedBytes()));
        } catch (CinnabarException e) {
            LOG.warn("{}", e.getMessage());
        }
    }

    private boolean isUsable() {
        return store.head() != null && store.damage() == null;
    }

    private long read() {
        try (View view = store.view()) {
            byte[] note = view.note(NAME);
            return note == null
                    ? 0
                    : ByteReader.checked(note, "the note of staleness").varLong();
        } catch (CinnabarException damaged) {
            return 0;
        }
    }
}
