package dev.cinnabar.core.admin;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Key;
import java.time.Instant;
import java.util.List;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/**
 * What the database holds at one index, by owner. A key counts for every producer that may write it.
 *
 * @param unowned the keys under no producer's prefix
 * @param unownedExamples the first few of those
 */
public record Usage(
        DatabaseId database,
        long index,
        Share total,
        Share unowned,
        List<Key> unownedExamples,
        SortedMap<String, Share> producers) {
    /** {@code tally} is null while the keys under a new prefix are still being counted. */
    public record Share(@Nullable Tally tally, List<Growth> growth) {}

    /**
     * The change within a window of time.
     *
     * @param window such as {@code 7d}
     * @param since the oldest sample within it, which is recent if the member or the producer is new
     */
    public record Growth(String window, Instant since, long keys, long bytes) {}
}
