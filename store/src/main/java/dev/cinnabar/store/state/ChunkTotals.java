package dev.cinnabar.store.state;

/** The distinct chunks that a generation stores. */
public record ChunkTotals(long count, long bytes) {
    public static final ChunkTotals NONE = new ChunkTotals(0, 0);
}
