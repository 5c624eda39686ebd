package dev.cinnabar.root.upload;

import static dev.cinnabar.core.CinnabarException.hasCode;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.core.write.Upload;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.root.state.Command;
import dev.cinnabar.root.state.Stagings;
import dev.cinnabar.root.write.Refusals;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.state.View;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/** What a member's uploads share: a thread that cuts and hashes, and the way into Raft. */
public final class Uploads {
    /** One is cut while the other commits. A small write waits behind no more than these. */
    private static final int PARTS_UNDER_WAY = 2;

    /** Staging the same chunks twice does no harm, so an upload outlives a change of leader. */
    private static final int STAGE_ATTEMPTS = 3;

    /** The rest of a member's write path. */
    public interface Root {
        /** Completes once large values are enabled and the request's author may write {@code bytes}. */
        CompletableFuture<Void> admit(WriteRequest request, long bytes);

        /** Counts further bytes of a request that was admitted. */
        void charge(WriteRequest request, long bytes);

        CompletableFuture<WriteResult> submit(Command command);

        /** The answer that this request has had before; or else the failure. */
        CompletableFuture<WriteResult> unlessRepeated(WriteRequest request, Throwable failure);
    }

    private final Store store;
    private final Root root;
    private final ExecutorService thread = Threads.pool("uploads", 1, 64);
    private final Turnstile turnstile = new Turnstile(PARTS_UNDER_WAY, this::execute);
    private final AtomicLong ids = new AtomicLong(new SecureRandom().nextLong());
    private final Counter freshBytes;
    private final Counter knownBytes;

    public Uploads(Store store, Root root, MeterRegistry meters) {
        this.store = store;
        this.root = root;
        freshBytes = counter("new", meters);
        knownBytes = counter("known", meters);
    }

    /** Whether the request must go through {@link #write}. */
    public static boolean isLarge(WriteRequest request) {
        for (Op op : request.ops()) {
            if (isLarge(op)) return true;
        }
        return false;
    }

    static boolean isLarge(Op op) {
        return op instanceof Op.Put put && put.length() > Limits.INLINE_BYTES_MAX;
    }

    /** Makes a write whose large values are at hand. */
    public CompletableFuture<WriteResult> write(WriteRequest request) {
        var staging = new Staging(this, root, ids.incrementAndGet(), request);
        return staging.pay(request.bytes())
                .thenCompose(paid -> staging.ofWholeValues())
                .thenCompose(staging::commit)
                .whenComplete((done, failure) -> staging.end());
    }

    /** Begins a write whose value is yet to come. */
    public Upload begin(WriteRequest withoutValue) {
        return new StreamedUpload(new Staging(this, root, ids.incrementAndGet(), withoutValue), withoutValue);
    }

    /** For the leader: frees what is staged for uploads that nobody will finish. */
    public void sweep(long steadyMillis) {
        if (store.head() == null) return;
        try (View view = store.view()) {
            List<Long> due = Stagings.due(view, steadyMillis);
            if (!due.isEmpty()) root.submit(new Command.Unstage(due));
        }
    }

    /** Returns false if its thread may still use the store. */
    public boolean stop() {
        return Threads.stop(thread);
    }

    /** Runs the work on the thread for uploads, when its turn comes. */
    <T> CompletableFuture<T> inTurn(Supplier<CompletableFuture<T>> work) {
        return turnstile.pass(work);
    }

    /** Has the root hold these chunks, and sends the bytes of those that it lacks. Waits for the disk. */
    CompletableFuture<Void> stage(long upload, Author author, Key key, List<Chunk> chunks) {
        var lacking = new HashSet<ChunkRef>();
        try (View view = store.view()) {
            lacking.addAll(view.chunksNotLive(chunks.stream().map(Chunk::ref).toList()));
        }
        var fresh = new ArrayList<Chunk>();
        var known = new ArrayList<ChunkRef>();
        var seen = new HashSet<ChunkRef>();
        for (Chunk chunk : chunks) {
            if (!seen.add(chunk.ref())) continue;
            if (lacking.contains(chunk.ref())) fresh.add(chunk);
            else known.add(chunk.ref());
        }
        return attempt(new Command.Stage(upload, author, key, fresh, known), chunks, STAGE_ATTEMPTS);
    }

    private CompletableFuture<Void> attempt(Command.Stage stage, List<Chunk> chunks, int attemptsLeft) {
        return root.submit(stage).thenAccept(done -> count(stage, chunks)).exceptionallyCompose(failure -> {
            // GONE: a value with some of the known chunks was overwritten since this member looked.
            if (!hasCode(failure, ErrorCode.GONE) && !hasCode(failure, ErrorCode.OUTCOME_UNKNOWN))
                return failedFuture(failure);
            if (attemptsLeft > 1)
                return attempt(
                        new Command.Stage(stage.upload(), stage.author(), stage.key(), chunks, List.of()),
                        chunks,
                        attemptsLeft - 1);
            throw new CinnabarException(
                    ErrorCode.UNAVAILABLE,
                    "the root kept losing its leader during the upload, and nothing was written; retry");
        });
    }

    private void count(Command.Stage stage, List<Chunk> chunks) {
        long fresh = bytesOf(stage.fresh());
        freshBytes.increment((double) fresh);
        knownBytes.increment((double) (bytesOf(chunks) - fresh));
    }

    private void execute(Runnable task) {
        try {
            thread.execute(task);
        } catch (RejectedExecutionException stopping) {
            throw Refusals.stopping();
        }
    }

    private static long bytesOf(List<Chunk> chunks) {
        return chunks.stream().mapToLong(chunk -> chunk.bytes().length).sum();
    }

    private static Counter counter(String chunks, MeterRegistry meters) {
        return Counter.builder("cinnabar.upload")
                .description("Bytes of large values that this member took. Only new chunks go through Raft")
                .baseUnit("bytes")
                .tag("chunks", chunks)
                .register(meters);
    }
}
