package dev.cinnabar.core.read;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The past, on a node that keeps superseded values. An answer is exact, or it is an error: {@code GONE} for an index
 * that is no longer kept, and {@code BAD_REQUEST} for one that the node has not reached.
 *
 * <p>No method blocks or throws, as with {@link Reads}.
 */
public interface History {
    /** A history or a diff leaves out larger values, which can be read one at a time. */
    int SHOWN_VALUE_BYTES_MAX = Limits.INLINE_BYTES_MAX;

    /** As {@link Reads#read} would have answered at that index. */
    CompletableFuture<ReadResult> read(List<Key> keys, long at);

    /** Likewise {@link Reads#open}. */
    CompletableFuture<OpenResult> open(Key key, long at);

    /** Likewise {@link Reads#list}. A cursor remembers the index, so either method gives the next page. */
    CompletableFuture<Page> list(ListRequest request, long at);

    /** What the directory held at that index: an element for each key, null where it was absent. */
    CompletableFuture<List<@Nullable Entry>> entries(List<Key> keys, long at);

    CompletableFuture<RevisionPage> revisions(RevisionRequest request);

    CompletableFuture<DiffPage> diff(DiffRequest request);

    /** What a node without a history answers. */
    static CinnabarException notKept() {
        return new CinnabarException(
                ErrorCode.BAD_REQUEST, "a proxy or a relay keeps no history; ask a root or a replica about the past");
    }
}
