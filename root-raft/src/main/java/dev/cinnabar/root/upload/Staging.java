package dev.cinnabar.root.upload;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.Chunker;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Upload;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.root.state.Command;
import dev.cinnabar.root.write.Refusals;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Stages the large values of one write, one after another. Each call waits for the future of the one before. */
final class Staging {
    private final Uploads uploads;
    private final Uploads.Root root;
    private final long id;
    private final WriteRequest request;
    private final List<Chunk> cut = new ArrayList<>();
    private @Nullable Chunker chunker;
    private boolean admitted;
    private boolean anySent;

    /**
     * A lack of quota or room. It is the answer unless the write is a repeat, and only its values' digests can tell that.
     * So the rest is still hashed, but not sent.
     */
    private @Nullable Throwable shortage;

    Staging(Uploads uploads, Uploads.Root root, long id, WriteRequest request) {
        this.root = root;
        this.uploads = uploads;
        this.id = id;
        this.request = request;
    }

    /** The write takes its turn with the first bytes that it pays for, and runs up a debt with the rest. */
    CompletableFuture<Void> pay(long bytes) {
        if (!admitted) {
            admitted = true;
            return root.admit(request, bytes).exceptionallyCompose(this::putOff);
        }
        if (shortage == null) root.charge(request, bytes);
        return completedFuture(null);
    }

    /** Stages the next bytes of the value that {@code put} is for. */
    CompletableFuture<Void> add(Op.Put put, ByteBuffer bytes) {
        CompletableFuture<Void> staged = completedFuture(null);
        for (int at = bytes.position(); at < bytes.limit(); at += Upload.PART_BYTES) {
            ByteBuffer part = bytes.slice(at, Math.min(Upload.PART_BYTES, bytes.limit() - at));
            staged = staged.thenCompose(before -> uploads.inTurn(() -> {
                if (chunker == null) chunker = new Chunker(cut::add);
                chunker.add(part);
                return send(put);
            }));
        }
        return staged;
    }

    /** Ends a value. Returns the put with the list of its chunks. */
    CompletableFuture<Op.Put> finish(Op.Put put) {
        return uploads.inTurn(() -> {
            Op.Put listed = Op.Put.of(put.key(), requireNonNull(chunker).finish(), put.flags(), put.deadlineMillis());
            chunker = null;
            return send(put).thenApply(staged -> listed);
        });
    }

    /** Returns the request with lists in place of its large values. */
    CompletableFuture<WriteRequest> ofWholeValues() {
        var ops = new ArrayList<>(request.ops());
        CompletableFuture<Void> staged = completedFuture(null);
        for (int i = 0; i < ops.size(); i++) {
            if (!Uploads.isLarge(ops.get(i)) || !(ops.get(i) instanceof Op.Put put) || put.body() == null) continue;
            int place = i;
            ByteBuffer value = ByteBuffer.wrap(put.body());
            staged = staged.thenCompose(before -> add(put, value))
                    .thenCompose(added -> finish(put))
                    .thenAccept(listed -> ops.set(place, listed));
        }
        return staged.thenApply(all -> request.withOps(ops));
    }

    CompletableFuture<WriteResult> commit(WriteRequest listed) {
        CompletableFuture<WriteResult> result =
                shortage == null ? root.submit(new Command.Write(listed)) : failedFuture(shortage);
        return result.exceptionallyCompose(failure -> root.unlessRepeated(listed, failure));
    }

    /** Lets go of the chunks. Should that fail, the leader's sweep does it later. */
    void end() {
        if (anySent) root.submit(new Command.Unstage(List.of(id)));
    }

    private CompletableFuture<Void> send(Op.Put put) {
        List<Chunk> chunks = List.copyOf(cut);
        cut.clear();
        if (chunks.isEmpty() || shortage != null) return completedFuture(null);
        anySent = true;
        return uploads.stage(id, request.author(), put.key(), chunks).exceptionallyCompose(this::putOff);
    }

    private CompletableFuture<Void> putOff(Throwable failure) {
        if (!Refusals.sparesRepeats(request, failure)) return failedFuture(failure);
        shortage = failure;
        return completedFuture(null);
    }
}
