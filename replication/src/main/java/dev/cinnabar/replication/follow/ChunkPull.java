package dev.cinnabar.replication.follow;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.chunk.ChunkSpan;
import dev.cinnabar.replication.wire.Answer;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.replication.wire.ValueMessage;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** Gets chunks from one upstream, a few spans at a time. Confined to the follower's thread, which checks them. */
final class ChunkPull {
    /** Half of the log's window. Heartbeats share the connection, and wait behind no more than this. */
    static final int SPANS_AHEAD = 4;

    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    private record Asked(ChunkSpan span, CompletableFuture<ValueMessage.Values> reply) {}

    private final Session session;
    private final Runnable wake;
    private final Deque<ChunkSpan> unasked;
    private final Deque<Asked> asked = new ArrayDeque<>();

    /** Starts asking. {@code wake} runs after each reply. */
    ChunkPull(Session session, List<ChunkSpan> spans, Runnable wake) {
        this.session = session;
        this.wake = wake;
        unasked = new ArrayDeque<>(spans);
        askAhead();
    }

    boolean isFrom(Session upstream) {
        return session == upstream;
    }

    boolean isDone() {
        return asked.isEmpty();
    }

    /** Whether {@link #next} would not wait. */
    boolean hasArrived() {
        return !isDone() && asked.element().reply().isDone();
    }

    /** The chunks of the next span. Fails with {@code GONE} if the upstream lacks one, and {@code DAMAGED} if one is wrong. */
    List<Chunk> next() {
        Asked first = asked.remove();
        List<Answer> answers;
        try {
            answers = first.reply().join().answers();
        } catch (CompletionException e) {
            throw Message.Failure.of(e).toException();
        }
        askAhead();
        var chunks = new ArrayList<Chunk>();
        for (ChunkRef ref : first.span().chunks()) {
            if (chunks.size() >= answers.size() || !(answers.get(chunks.size()) instanceof Answer.Value value))
                throw new CinnabarException(ErrorCode.GONE, "it no longer keeps " + ref.valueRef());
            Chunk chunk = Chunk.of(value.bytes());
            if (!chunk.ref().equals(ref))
                throw new CinnabarException(ErrorCode.DAMAGED, "it sent other bytes for " + ref.valueRef());
            chunks.add(chunk);
        }
        return chunks;
    }

    private void askAhead() {
        while (asked.size() < SPANS_AHEAD && !unasked.isEmpty()) {
            ChunkSpan span = unasked.remove();
            var reply =
                    session.call(new ValueMessage.Fetch(false, span.valueRefs()), ValueMessage.Values.class, TIMEOUT);
            asked.add(new Asked(span, reply));
            var unused = reply.whenComplete((values, failure) -> wake.run());
        }
    }
}
