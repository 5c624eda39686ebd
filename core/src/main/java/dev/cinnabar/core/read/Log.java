package dev.cinnabar.core.read;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The steps that a node can still replay to its watchers. A put has its body only if that is at most {@link
 * Limits#WATCH_VALUE_BYTES_MAX}. No method blocks.
 */
public interface Log {
    /** The last transaction that can be replayed. Reads see it already. Null until the node has its first full copy. */
    @Nullable
    Head head();

    /** Fails as {@link #read} would, without reading. */
    void requireAfter(DatabaseId database, long index);

    /**
     * The next few steps after {@code index}, but none that begins past {@code through}.
     *
     * @return null unless memory has them
     */
    @Nullable
    List<Step> recent(DatabaseId database, long index, long through);

    /**
     * The next few steps after {@code index}, wherever they are. Fails with {@code GONE} if the next one is no
     * longer kept, and with {@code WRONG_DATABASE}.
     */
    CompletableFuture<List<Step>> read(DatabaseId database, long index);

    /** {@code wake} runs after each change of {@link #head}, on the thread that applies the log. */
    void onAdvance(Runnable wake);
}
