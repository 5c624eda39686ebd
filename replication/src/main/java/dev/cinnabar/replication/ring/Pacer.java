package dev.cinnabar.replication.ring;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.Change;
import dev.cinnabar.store.state.Draft;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Takes the log from a follower into its store: at once, or when it is due. Its methods fail as the store does. */
public sealed interface Pacer permits PromptPacer, DelayedPacer {
    /** {@code beforeCommit} sees the changes of each write just before readers can. */
    static Pacer of(Store store, Delay delay, Consumer<List<Change>> beforeCommit, MeterRegistry meters) {
        if (!delay.duration().isZero()) return new DelayedPacer(store, delay, beforeCommit, meters);
        // What waited under an earlier --delay comes from the upstream again.
        if (store.contents().values()) new AheadLog(store).clear();
        return new PromptPacer(store, beforeCommit);
    }

    /** The last transaction that has arrived, given the store's head. The digest and count of keys stay the store's. */
    Head received(Head applied);

    /** Takes whole steps, or none, that continue {@link #received}. {@code prepare} begins the same write. */
    void take(List<LogRecord> records, Consumer<Draft> prepare);

    /** Whether it takes nothing until more is due. */
    default boolean isFull() {
        return false;
    }

    /** Applies some of what is due. Returns false if that is nothing. */
    default boolean advance(@Nullable RolloutNews news, long rootIndex) {
        return false;
    }

    /**
     * The last transaction that the node is not behind with: it has applied all before that, or keeps it back on purpose.
     * Null while it has yet to work that out for this news.
     */
    default @Nullable Head settled(Head applied, @Nullable RolloutNews news) {
        return applied;
    }

    /** What keeps it from advancing, other than the delay or a hold. */
    default @Nullable String problem() {
        return null;
    }
}
