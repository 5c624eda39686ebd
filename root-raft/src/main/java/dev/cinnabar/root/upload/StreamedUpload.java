package dev.cinnabar.root.upload;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Upload;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** One put whose value arrives in parts. */
final class StreamedUpload implements Upload {
    private final Staging staging;
    private final WriteRequest request;
    private final Op.Put put;

    /** The latest step, after which the chunks may be let go. */
    private CompletableFuture<?> latest = completedFuture(null);

    private boolean ended;

    StreamedUpload(Staging staging, WriteRequest withoutValue) {
        this.staging = staging;
        request = withoutValue;
        put = (Op.Put) withoutValue.ops().get(0);
    }

    @Override
    public synchronized CompletableFuture<Void> append(byte[] part) {
        CompletableFuture<Void> staged =
                staging.pay(part.length).thenCompose(paid -> staging.add(put, ByteBuffer.wrap(part)));
        latest = staged;
        return staged;
    }

    @Override
    public synchronized CompletableFuture<WriteResult> commit(byte[] lastPart) {
        CompletableFuture<WriteResult> result = append(lastPart)
                .thenCompose(staged -> staging.finish(put))
                .thenCompose(listed -> staging.commit(request.withOps(List.of(listed))));
        latest = result;
        abandon();
        return result;
    }

    @Override
    public synchronized void abandon() {
        if (ended) return;
        ended = true;
        latest.whenComplete((done, failure) -> staging.end());
    }
}
