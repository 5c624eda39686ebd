package dev.cinnabar.client;

import dev.cinnabar.client.CinnabarClientException.Code;
import java.io.IOException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The transactions under a prefix: each whole, in order, once, with no gap. It resumes by itself at whichever read
 * address works. It has no thread and no queue: what is not asked for waits at the node, for as long as that keeps it.
 *
 * <p>One thread at a time may call {@link #next}. Any thread may {@link #close}.
 */
public final class Watch implements AutoCloseable {
    /** A node speaks at least every 5 s. */
    private static final long SILENCE_NANOS = TimeUnit.SECONDS.toNanos(15);
    /** Bounds the wait of whoever needs the watch to pass an index that changed nothing under the prefix. */
    private static final String PROGRESS = "50ms";
    /** Keeps a node that accepts a watch and then drops it from being asked in a tight loop. */
    private static final long RECONNECT_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

    private record Connection(Endpoint node, Body body) {}

    private final Transport transport;
    private final Failover nodes;
    private final Session session;
    private final long timeoutNanos;
    private final String target;
    private final Consumer<Watch> onClose;

    private volatile Position position;
    private volatile @Nullable Connection connection;
    private volatile boolean closed;
    /** Where a node last ended the stream with an error. */
    private long refusedAtIndex = -1;

    Watch(
            Transport transport,
            Failover nodes,
            Session session,
            long timeoutNanos,
            byte[] prefix,
            Position after,
            Consumer<Watch> onClose) {
        this.transport = transport;
        this.nodes = nodes;
        this.session = session;
        this.timeoutNanos = timeoutNanos;
        this.target = "/v1/watch?progress=" + PROGRESS + "&database=" + after.database() + "&"
                + Protocol.prefixParameter(prefix);
        this.position = after;
        this.onClose = onClose;
    }

    /**
     * Waits for the next transaction, or for a report of progress, which has no events and comes at least every 5 s.
     *
     * @throws ListAgainException if the watch cannot go on without a gap
     * @throws CinnabarClientException if no node could be reached within the client's timeout; nothing is lost, and
     *     the call may be repeated. With {@code CLOSED} once the watch or its client is closed
     */
    public Changes next() throws ListAgainException {
        try {
            Connection open = connection;
            if (open != null) {
                try {
                    return follow(open);
                } catch (Failure failure) {
                    if (failure.remedy == Failure.Remedy.NONE) throw failure;
                    open.node().failed();
                    Failover.pause(ThreadLocalRandom.current().nextLong(RECONNECT_NANOS, 2 * RECONNECT_NANOS));
                }
            }
            return nodes.call(Deadline.in(timeoutNanos), this::connect);
        } catch (Failure failure) {
            if (closed) throw Failure.closed("watch").toException();
            if (failure.lostHistory()) throw new ListAgainException(failure.why());
            throw failure.toException();
        }
    }

    /** How far {@link #next} has come. */
    public Position position() {
        return position;
    }

    /**
     * Drops the connection. A thread that waits in {@link #next} gets {@code CLOSED}: at once, or if it is connecting,
     * when that attempt ends.
     */
    @Override
    public void close() {
        closed = true;
        Connection open = connection;
        if (open != null) open.body().close();
        onClose.accept(this);
    }

    private Changes connect(Endpoint node, Deadline deadline) throws Failure {
        if (closed) throw Failure.closed("watch");
        var request = node.request(target + "&after=" + position.index() + "&" + Protocol.timeoutParameter(deadline));
        var opened = new Connection(node, transport.stream(node, request, deadline));
        connection = opened;
        return receive(opened, deadline.leftNanos());
    }

    /** A node that is cut off repeats its last index. It is left if the client has known of a later one since before. */
    private Changes follow(Connection open) throws Failure {
        Position before = position;
        Position known = session.demand(Freshness.recent());
        Changes changes = receive(open, SILENCE_NANOS);
        if (nodes.size() > 1 && position.equals(before) && known != null && !position.includes(known)) {
            open.node().failed();
            drop(open);
        }
        return changes;
    }

    private void drop(Connection open) {
        connection = null;
        open.body().close();
    }

    private Changes receive(Connection from, long silenceNanos) throws Failure {
        Failure failure;
        try {
            // Read after the connection is published, so that this thread or the closing one sees the other.
            if (closed) throw new IOException("closed");
            Json line = Json.parse(from.body().readLine(silenceNanos));
            if (!line.has("error")) return advance(Protocol.changes(position.database(), line));
            failure = ended(from.node() + " ended the watch: " + line.text("message"));
        } catch (IOException e) {
            failure = closed ? Failure.closed("watch") : Failure.broken(from.node(), e);
        } catch (InterruptedException e) {
            failure = Failure.interrupted(Code.UNAVAILABLE);
        }
        drop(from);
        throw failure;
    }

    /** Another node may still have what this one lost, so the watch resumes, but only once from one index. */
    private Failure ended(String why) {
        boolean again = refusedAtIndex == position.index();
        refusedAtIndex = position.index();
        return new Failure(Code.GONE, again ? Failure.Remedy.NONE : Failure.Remedy.ELSEWHERE, why);
    }

    private Changes advance(Changes changes) throws IOException {
        long least = position.index() + (changes.events().isEmpty() ? 0 : 1);
        if (changes.position().index() < least) throw new IOException("the stream went back in time");
        position = changes.position();
        session.read(position);
        return changes;
    }
}
