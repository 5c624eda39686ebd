package dev.cinnabar.root.write;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.root.raft.Leader;
import dev.cinnabar.root.state.Command;
import dev.cinnabar.root.state.CommandCodec;
import dev.cinnabar.root.state.Pieces;
import dev.cinnabar.root.state.RaftEntry;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides when writes leave, and in which batches. It is told the time, does no I/O and answers no one.
 *
 * <p>One batch is under way at a time, and what arrives meanwhile makes the next: an idle root commits at
 * once, and a busy one shares each fsync among all who wait. Only full batches overlap.
 */
final class WriteQueue {
    static final int WRITES_MAX = 16_384;
    /** The largest transaction, and room for others beside it. */
    static final long BYTES_MAX = RaftEntry.BYTES_MAX + (32L << 20);
    /** For a write's turn, and again for its commit: enough for the largest transaction on a slow disk. */
    static final Duration COMMIT_WAIT = Duration.ofSeconds(30);

    static final long NEVER = Long.MAX_VALUE;

    /** Fits one Raft entry, so only a single large request is ever cut into pieces. */
    private static final int BATCH_BYTES_MAX = Pieces.BYTES_MAX - 1024;

    private static final int FLIGHTS_MAX = 4;
    private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(25);

    record Write(Command command, int bytes, long arrivedNanos, CompletableFuture<WriteResult> result) {}

    /** A batch under way. */
    record Flight(long id, Leader leader, List<Write> writes, long sentNanos) {}

    private final long windowNanos;
    private final Deque<Write> waiting = new ArrayDeque<>();
    private final Map<Long, Flight> flights = new HashMap<>();
    private long waitingBytes;
    /** These two count writes that wait and writes under way. */
    private int heldWrites;

    private long heldBytes;
    private long lastId;
    private @Nullable Leader leader;
    private long leaderChangedNanos;
    /** Whether the leader turned the last batch away; if so, the next is not sent before {@code retryNanos}. */
    private boolean refused;

    private long retryNanos;

    /** No other member, and no other run of this one, may use the ids that follow {@code firstId}. */
    WriteQueue(Duration window, long firstId) {
        windowNanos = window.toNanos();
        lastId = firstId;
    }

    /** Its bytes. But a part of an upload counts as a full batch: the next part waits for it, so it waits for no window. */
    static int weightOf(Command command) {
        int bytes = CommandCodec.bytesOf(command);
        return command instanceof Command.Stage ? Math.max(bytes, BATCH_BYTES_MAX) : bytes;
    }

    /** False if the queue is full. */
    synchronized boolean offer(Write write) {
        if (heldWrites >= WRITES_MAX || heldBytes + write.bytes() > BYTES_MAX) return false;
        heldWrites++;
        heldBytes += write.bytes();
        waitingBytes += write.bytes();
        waiting.add(write);
        return true;
    }

    /** How long until {@link #depart} has a batch; {@link #NEVER} if that takes more than time. */
    synchronized long nanosUntilDeparture(long now) {
        boolean full = waitingBytes >= BATCH_BYTES_MAX;
        if (waiting.isEmpty() || leader == null || flights.size() >= (full ? FLIGHTS_MAX : 1)) return NEVER;
        long gathering = full ? 0 : waiting.element().arrivedNanos() + windowNanos - now;
        return Math.max(0, Math.max(gathering, refused ? retryNanos - now : 0));
    }

    /** The batch to send now, if any. */
    synchronized @Nullable Flight depart(long now) {
        if (nanosUntilDeparture(now) > 0) return null;
        var writes = new ArrayList<Write>();
        long bytes = 0;
        do {
            bytes += waiting.element().bytes();
            writes.add(waiting.remove());
        } while (!waiting.isEmpty() && bytes + waiting.element().bytes() <= BATCH_BYTES_MAX);
        waitingBytes -= bytes;
        var flight = new Flight(++lastId, requireNonNull(leader), writes, now);
        flights.put(flight.id(), flight);
        return flight;
    }

    /** Ends a flight and returns its writes; none if it is not this member's, or has ended before. */
    synchronized List<Write> land(long id) {
        Flight flight = flights.remove(id);
        if (flight == null) return List.of();
        refused = false;
        return release(flight.writes());
    }

    /** Puts the writes of a batch that will never take effect back at the front. */
    synchronized void turnBack(long id, long now) {
        Flight flight = flights.remove(id);
        if (flight == null) return;
        for (int i = flight.writes().size() - 1; i >= 0; i--) {
            waiting.addFirst(flight.writes().get(i));
            waitingBytes += flight.writes().get(i).bytes();
        }
        refused = true;
        retryNanos = now + RETRY_NANOS;
    }

    /**
     * Returns the writes that were under way to a leader that {@code next} replaces, and that may never
     * answer. One that is merely out of sight may be back in a moment, with its writes committed.
     */
    synchronized List<Write> follow(@Nullable Leader next, long now) {
        leader = next;
        leaderChangedNanos = now;
        refused = false;
        return removeFlights(flight -> next != null && !next.equals(flight.leader()));
    }

    /** Returns the writes that have been under way for too long. */
    synchronized List<Write> expireFlights(long now) {
        boolean abandoned = leader == null && now - leaderChangedNanos >= Leader.WAIT.toNanos();
        return removeFlights(flight -> abandoned || now - flight.sentNanos() >= COMMIT_WAIT.toNanos());
    }

    /** Returns the writes that have waited too long to leave. */
    synchronized List<Write> expireWaiting(long now) {
        long patience = windowNanos + (leader == null || refused ? Leader.WAIT : COMMIT_WAIT).toNanos();
        return removeWaiting(write -> now - write.arrivedNanos() >= patience);
    }

    synchronized List<Write> removeWaiting(Predicate<Write> whileTrue) {
        var removed = new ArrayList<Write>();
        while (!waiting.isEmpty() && whileTrue.test(waiting.element())) {
            waitingBytes -= waiting.element().bytes();
            removed.add(waiting.remove());
        }
        return release(removed);
    }

    /** The answers still owed that a leader could give. */
    synchronized List<CompletableFuture<WriteResult>> answerable() {
        if (leader == null) return List.of();
        return Stream.concat(waiting.stream(), flights.values().stream().flatMap(flight -> flight.writes().stream()))
                .map(Write::result)
                .toList();
    }

    synchronized int size() {
        return heldWrites;
    }

    synchronized List<Write> removeFlights(Predicate<Flight> which) {
        var writes = new ArrayList<Write>();
        for (Flight flight : List.copyOf(flights.values())) {
            if (which.test(flight)) writes.addAll(land(flight.id()));
        }
        return writes;
    }

    private List<Write> release(List<Write> writes) {
        heldWrites -= writes.size();
        for (Write write : writes) heldBytes -= write.bytes();
        return writes;
    }
}
