package dev.cinnabar.client.cache;

import java.util.List;

/**
 * What a listener is told: the changes since its previous update, and the snapshot that they lead to.
 *
 * @param <V> the decoded type
 */
public final class Update<V> {
    private final Snapshot<V> snapshot;
    private final List<Change<V>> changes;
    private final boolean netDifference;

    Update(Snapshot<V> snapshot, List<Change<V>> changes, boolean netDifference) {
        this.snapshot = snapshot;
        this.changes = List.copyOf(changes);
        this.netDifference = netDifference;
    }

    /** The whole cache just after these changes. It may have moved on since. */
    public Snapshot<V> snapshot() {
        return snapshot;
    }

    /** One for each key that differs, in key order. Empty only in a listener's first update. */
    public List<Change<V>> changes() {
        return changes;
    }

    /**
     * False if this is exactly one transaction. True if it may sum up several: the first update, one after a resync,
     * one for a listener that fell behind, or one that had to wait for a large value.
     */
    public boolean isNetDifference() {
        return netDifference;
    }

    @Override
    public String toString() {
        return changes + " at index " + snapshot.position().index();
    }
}
