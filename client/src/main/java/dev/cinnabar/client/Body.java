package dev.cinnabar.client;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.cinnabar.core.Limits;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.http.HttpTimeoutException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.concurrent.LinkedBlockingQueue;
import org.jspecify.annotations.Nullable;

/**
 * A response's body, read with deadlines, which the JDK's own streams lack. It asks for one piece at a time, so a slow
 * reader holds back the node and buffers nothing. One thread reads; any may close.
 */
final class Body implements Flow.Subscriber<List<ByteBuffer>>, AutoCloseable {
    /** The largest reply or transaction, if JSON spent six bytes on each of its bytes, and the keys around it. */
    private static final int BYTES_MAX = 7 * Limits.REPLY_BYTES_MAX;

    /** With no buffers, the end. */
    private record Piece(
            @Nullable List<ByteBuffer> buffers, @Nullable Throwable failure) {}

    private final BlockingQueue<Piece> pieces = new LinkedBlockingQueue<>();
    private final CompletableFuture<Flow.Subscription> subscription = new CompletableFuture<>();
    private final ArrayDeque<ByteBuffer> unread = new ArrayDeque<>();

    @Override
    public void onSubscribe(Flow.Subscription granted) {
        subscription.complete(granted);
        granted.request(1);
    }

    @Override
    public void onNext(List<ByteBuffer> buffers) {
        pieces.add(new Piece(buffers, null));
    }

    @Override
    public void onError(Throwable failure) {
        pieces.add(new Piece(null, failure));
    }

    @Override
    public void onComplete() {
        pieces.add(new Piece(null, null));
    }

    byte[] readAll(Deadline deadline) throws IOException, InterruptedException {
        var all = new ByteArrayOutputStream();
        while (fill(deadline.leftNanos())) take(unread.element().remaining(), all);
        return all.toByteArray();
    }

    /** The next whole line. Part of one, at the end of the body, is an error and is never returned. */
    byte[] readLine(long silenceNanos) throws IOException, InterruptedException {
        var line = new ByteArrayOutputStream();
        while (fill(silenceNanos)) {
            ByteBuffer buffer = unread.element();
            int end = buffer.position();
            while (end < buffer.limit() && buffer.get(end) != '\n') end++;
            boolean whole = end < buffer.limit();
            take(end - buffer.position() + (whole ? 1 : 0), line);
            if (whole) return line.toByteArray();
        }
        throw new IOException("the stream ended");
    }

    private void take(int count, ByteArrayOutputStream out) throws IOException {
        if (out.size() + count > BYTES_MAX) throw new IOException("the answer is longer than any that a node gives");
        byte[] bytes = new byte[count];
        unread.element().get(bytes);
        out.writeBytes(bytes);
    }

    /** Leaves a buffer with bytes first in {@link #unread}, or returns false at the end. */
    private boolean fill(long waitNanos) throws IOException, InterruptedException {
        while (true) {
            while (!unread.isEmpty() && !unread.element().hasRemaining()) unread.remove();
            if (!unread.isEmpty()) return true;
            Piece piece = pieces.poll(waitNanos, NANOSECONDS);
            if (piece == null) throw new HttpTimeoutException("it fell silent");
            if (piece.failure() != null) throw new IOException("the connection broke", piece.failure());
            if (piece.buffers() == null) return false;
            unread.addAll(piece.buffers());
            subscription.join().request(1);
        }
    }

    /** Drops the connection, and wakes a reader. */
    @Override
    public void close() {
        subscription.thenAccept(Flow.Subscription::cancel);
        onError(new IOException("closed"));
    }
}
