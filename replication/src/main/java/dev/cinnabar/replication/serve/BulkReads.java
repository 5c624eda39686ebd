package dev.cinnabar.replication.serve;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Session;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Paces what peers have read from disk a megabyte at a time: batches of the log, and pages of a copy.
 *
 * <p>A connection's next read begins when its socket has taken the last and the port has room for another, and
 * connections take turns. So however much is asked for, little is in memory, a peer that does not read gets no more,
 * and a client's read waits for the disk behind a few of these at most.
 */
final class BulkReads {
    /** Several, since a relay passes some on to a replica that may be far away. */
    static final int UNDER_WAY_MAX = 8;

    /** Who waits for a read. */
    enum Asker {
        /** Gives up after {@link LogMessage#READ_TIMEOUT}. */
        REQUEST,
        SUBSCRIPTION
    }

    /** Each is here at most once. */
    private final Queue<Line> waiting = new ArrayDeque<>();

    private int underWay;

    Line lineOf(Session session) {
        return new Line(session);
    }

    private synchronized boolean enterOrWait(Line line) {
        if (underWay == UNDER_WAY_MAX) {
            waiting.add(line);
            return false;
        }
        underWay++;
        return true;
    }

    private void leave() {
        Line next;
        synchronized (this) {
            next = waiting.poll();
            if (next == null) underWay--;
        }
        if (next != null) next.session.later(next::takeTurn);
    }

    private record Read<T>(
            Supplier<CompletableFuture<T>> start, CompletableFuture<T> result, Asker asker, long askedNanos) {
        boolean isGivenUp(long nowNanos) {
            return asker == Asker.REQUEST && nowNanos - askedNanos > LogMessage.READ_TIMEOUT.toNanos();
        }

        /** Ends on the session's event loop, once the result has been taken. */
        CompletableFuture<T> run(Session session) {
            return completedFuture(start).thenCompose(Supplier::get).whenCompleteAsync(this::end, session::later);
        }

        private void end(T value, @Nullable Throwable failure) {
            if (failure == null) result.complete(value);
            else result.completeExceptionally(failure);
        }
    }

    /** The reads of one connection, in order. Confined to its event loop. */
    final class Line {
        private final Session session;
        private final Queue<Read<?>> reads = new ArrayDeque<>(1);

        private boolean busy;

        private Line(Session session) {
            this.session = session;
        }

        /** The result completes on the event loop, where it must be sent at once. Cancelling it withdraws the read. */
        <T> CompletableFuture<T> add(Asker asker, Supplier<CompletableFuture<T>> read) {
            var added = new Read<T>(read, new CompletableFuture<>(), asker, session.nowNanos());
            reads.add(added);
            var unused = added.result().whenComplete((value, failure) -> reads.remove(added));
            advance();
            return added.result();
        }

        /** Fails the reads that are left. */
        void close() {
            var closed = new CinnabarException(ErrorCode.UNAVAILABLE, "the connection is closed");
            while (!reads.isEmpty()) reads.remove().result().completeExceptionally(closed);
        }

        private void advance() {
            if (busy || reads.isEmpty()) return;
            busy = true;
            session.afterSent(() -> {
                if (enterOrWait(this)) takeTurn();
            });
        }

        private void takeTurn() {
            session.whenRoomFor(LogMessage.BATCH_BYTES, () -> {
                refuseOverdue();
                if (reads.isEmpty() || !session.isOpen()) {
                    close();
                    endTurn();
                } else {
                    var unused = reads.element().run(session).whenComplete((value, failure) -> endTurn());
                }
            });
        }

        /** Otherwise one who asks again would spend each turn on the request that it has given up. */
        private void refuseOverdue() {
            while (!reads.isEmpty() && reads.element().isGivenUp(session.nowNanos())) {
                reads.remove()
                        .result()
                        .completeExceptionally(new CinnabarException(
                                ErrorCode.OVERLOADED,
                                "too many nodes are copying from it or catching up; retry shortly"));
            }
        }

        private void endTurn() {
            leave();
            busy = false;
            advance();
        }
    }
}
