package dev.cinnabar.replication.ring;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.Change;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Moves a node along in its ring: it has the {@link Pacer} apply what has fallen due, and knows how far that has got.
 * Confined to the follower's thread, but for {@link #settledIndex}.
 */
public final class RingDriver {
    private final Store store;
    private final Membership membership;
    private final Pacer pacer;
    private volatile long settledIndex = -1;

    /** {@code beforeCommit} sees the changes of each write just before readers can. */
    public RingDriver(Store store, Membership membership, Consumer<List<Change>> beforeCommit, MeterRegistry meters) {
        this.store = store;
        this.membership = membership;
        pacer = Pacer.of(store, membership.delay(), beforeCommit, meters);
    }

    public Membership membership() {
        return membership;
    }

    public Pacer pacer() {
        return pacer;
    }

    /** Whether this node itself keeps the log back, so that time alone can give it work. */
    public boolean keepsBack() {
        return !membership.delay().duration().isZero();
    }

    /** Applies some of what is due. Returns false if that is nothing, and fails as the store does. */
    public boolean applyDue(@Nullable RolloutNews news, long rootIndex) {
        return pacer.advance(news, rootIndex);
    }

    /**
     * The last transaction that the node is not behind with, by this news; null if it cannot say yet. What is kept back on
     * purpose is no lag, so a delayed replica is as current as what has arrived.
     */
    public @Nullable Head settle(@Nullable RolloutNews news) {
        Head own = store.head();
        Head settled = own == null ? null : pacer.settled(own, news);
        settledIndex = settled == null ? -1 : settled.index();
        return settled;
    }

    /** The index that {@link #settle} last found, or -1. */
    public long settledIndex() {
        return settledIndex;
    }
}
