package dev.cinnabar.core.read;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Reads on one node. Each shows the database at one index, which is at least the node's when the
 * call was made. A key that is not returned is absent at that index; anything else is an error.
 *
 * <p>No method blocks or throws. Futures fail with a {@link CinnabarException} within a bounded
 * time, and complete on any thread.
 */
public interface Reads {
    long NOT_IN_MEMORY = -1;

    /**
     * The hot path: answers from memory, on the calling thread, without allocating.
     *
     * @return the index that was read; or {@link #NOT_IN_MEMORY}, and then the caller must discard
     *     what the sink was given and call {@link #read}
     */
    long readFromMemory(KeySlices keys, HitSink sink);

    /** Fails with {@code TOO_LARGE} if the values add up to more than {@link Limits#REPLY_BYTES_MAX}. */
    CompletableFuture<ReadResult> read(List<Key> keys);

    /** Reads one key, and of a chunked value nothing but its list until a range of it is asked for. */
    default CompletableFuture<OpenResult> open(Key key) {
        return read(List.of(key)).thenApply(OpenResult::of);
    }

    /** Fails with {@code GONE} for a cursor that has expired or comes from elsewhere. */
    CompletableFuture<Page> list(ListRequest request);

    /** Completes once this node has applied {@code index}. */
    CompletableFuture<Void> awaitIndex(long index, Duration timeout);

    /** Completes once this node has applied everything that was committed before the call. */
    CompletableFuture<Void> awaitConsistent(Duration timeout);

    Log log();

    /** A client has begun to watch a prefix, which the caller must not change. That is a use of every key under it. */
    default void watchBegan(byte[] prefix) {}

    /** Follows each {@link #watchBegan}. */
    default void watchEnded(byte[] prefix) {}

    /** The same reads, for work that is no use of a key and must not make it look used, such as an export. */
    default Reads uncounted() {
        return this;
    }

    /** Empty on a node that keeps no superseded values. */
    default Optional<History> history() {
        return Optional.empty();
    }

    /** Null until the node has its first full copy. */
    @Nullable
    Head head();
}
