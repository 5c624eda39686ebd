package dev.cinnabar.replication.follow;

import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkSpan;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link Copier} has asked of its source. It never waits: each method asks unless the same is already being asked
 * of the same source, and returns null until the answer is there. A refusal is thrown. Confined to the follower's thread.
 */
final class CopyRequests {
    private final Runnable wake;
    private final Exchange<LogMessage> pages = new Exchange<>(LogMessage.class);
    private final Exchange<LogMessage.Batch> log = new Exchange<>(LogMessage.Batch.class);
    private @Nullable ChunkPull pull;

    /** {@code wake} runs after each answer. */
    CopyRequests(Runnable wake) {
        this.wake = wake;
    }

    @Nullable
    LogMessage page(Session source, LogMessage.Scan scan) {
        return pages.answer(source, scan);
    }

    /** So that the next page travels while the last one is being written. */
    void askAhead(Session source, LogMessage.Scan scan) {
        var unused = pages.ask(source, scan);
    }

    LogMessage.@Nullable Batch log(Session source, LogMessage.ReadLog read) {
        return log.answer(source, read);
    }

    /** The chunks of one span; none if {@code lacking}, which is consulted when no spans are under way, gives none. */
    @Nullable
    List<Chunk> chunks(Session source, Supplier<List<ChunkSpan>> lacking) {
        ChunkPull underWay = pull != null && pull.isFrom(source) ? pull : new ChunkPull(source, lacking.get(), wake);
        pull = null;
        if (underWay.isDone()) return List.of();
        List<Chunk> arrived = underWay.hasArrived() ? underWay.next() : null;
        if (!underWay.isDone()) pull = underWay;
        return arrived;
    }

    /** Answers that are still on their way will be ignored. */
    void clear() {
        pages.asked = null;
        log.asked = null;
        pull = null;
    }

    private record Asked<T>(Session source, Message request, CompletableFuture<T> reply) {}

    private final class Exchange<T extends Message> {
        private final Class<T> replyType;
        private @Nullable Asked<T> asked;

        Exchange(Class<T> replyType) {
            this.replyType = replyType;
        }

        CompletableFuture<T> ask(Session source, Message request) {
            if (asked != null && asked.source() == source && asked.request().equals(request)) return asked.reply();
            CompletableFuture<T> reply = source.call(request, replyType, LogMessage.READ_TIMEOUT);
            asked = new Asked<>(source, request, reply);
            var unused = reply.whenComplete((answer, failure) -> wake.run());
            return reply;
        }

        @Nullable
        T answer(Session source, Message request) {
            CompletableFuture<T> reply = ask(source, request);
            if (!reply.isDone()) return null;
            asked = null;
            try {
                return reply.join();
            } catch (CompletionException e) {
                throw Message.Failure.of(e).toException();
            }
        }
    }
}
