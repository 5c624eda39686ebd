package dev.cinnabar.replication.follow;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkSpan;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.StoredValue;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * One upstream of a {@link Tap}, for as long as its connection lasts. All that it hands over has been checked. After an
 * {@link IOException} it is of no further use, and another may be opened.
 */
public final class Tapping implements AutoCloseable {
    private static final Duration INDEX_TIMEOUT = Duration.ofSeconds(2);

    private final Tap tap;
    private final Upstream opened;
    private final OpenStep openStep = new OpenStep();
    private final Deque<List<LogRecord>> arrived = new ArrayDeque<>();
    private volatile @Nullable Subscription subscription;

    Tapping(Tap tap, Upstream opened) {
        this.tap = tap;
        this.opened = opened;
    }

    /** The upstream as of its last heartbeat, in which it has a state. */
    public Upstream upstream() throws IOException {
        for (Upstream upstream : tap.connected()) {
            if (upstream.session() == opened.session() && upstream.head() != null) return upstream;
        }
        throw new IOException("the " + opened + " has gone");
    }

    /**
     * The whole steps after {@code at} that have arrived, waiting up to {@code patience} for a first. Outside a delayed
     * ring each step is one record. They are handed over again until {@code at} has passed them, and it never falls.
     */
    public List<List<LogRecord>> stepsAfter(Head at, Duration patience) throws IOException {
        while (!arrived.isEmpty() && arrived.element().get(0).index() <= at.index()) arrived.remove();
        if (arrived.isEmpty()) receive(at);
        if (arrived.isEmpty()) {
            tap.rest(patience);
            receive(at);
        }
        return List.copyOf(arrived);
    }

    /** The rows that follow a key, or the first ones, as they are at or after {@code floor}. */
    public LogMessage.Rows page(@Nullable Key after, boolean withValues, @Nullable Head floor) throws IOException {
        try {
            var scan = new LogMessage.Scan(withValues, after, LogMessage.BATCH_BYTES);
            LogMessage reply = opened.session()
                    .call(scan, LogMessage.class, LogMessage.READ_TIMEOUT)
                    .join();
            if (reply instanceof LogMessage.PackedRows packed) reply = packed.unpack();
            if (!(reply instanceof LogMessage.Rows page)) throw failure("sent the wrong kind of reply");
            if (floor != null && page.head().index() < floor.index()) throw failure("is behind the bridge");
            for (Row row : page.rows()) {
                StoredValue value = row.value();
                if (withValues && (value == null || !row.ref().matches(value.bytes())))
                    throw failure("sent the wrong value for " + row.key());
            }
            return page;
        } catch (CompletionException | CinnabarException e) {
            throw failure(e);
        }
    }

    /** The chunks of one span, in order. */
    public List<Chunk> chunks(ChunkSpan span) throws IOException {
        try {
            return new ChunkPull(opened.session(), List.of(span), () -> {}).next();
        } catch (CinnabarException e) {
            throw failure(e);
        }
    }

    /** An index at or past all that the upstream's root has committed so far. Its answer ends a wait for steps. */
    public CompletableFuture<Long> committedIndex() {
        CompletableFuture<Long> index = opened.session()
                .call(new LogMessage.ReadIndex(0), LogMessage.Index.class, INDEX_TIMEOUT)
                .thenApply(LogMessage.Index::index);
        var unused = index.whenComplete((found, failure) -> tap.wake());
        return index;
    }

    @Override
    public void close() {
        Subscription open = subscription;
        subscription = null;
        if (open != null) open.cancel();
    }

    @Override
    public String toString() {
        return opened.toString();
    }

    void notice(Session from, Message notice) {
        Subscription open = subscription;
        if (open != null && from == opened.session()) open.notice(notice);
    }

    /** Only while no step waits, so no more than a window is held here, and another in the subscription. */
    private void receive(Head at) throws IOException {
        if (tap.choice().shouldLeave(upstream(), tap.connected(), at))
            throw failure("is stale, or has another history");
        Subscription open = subscription;
        if (open == null) {
            open = new Subscription(opened, tap::wake);
            subscription = open;
            open.start(at);
        }
        try {
            List<byte[]> records = open.take();
            arrived.addAll(openStep.add(at, records));
            open.applied(records);
        } catch (CinnabarException e) {
            if (e.code() != ErrorCode.DAMAGED) throw failure(e);
            tap.choice().refuse(opened, at.index());
            throw failure("has a log that does not continue index " + at.index());
        }
    }

    private IOException failure(String what) {
        return new IOException("the " + opened + " " + what);
    }

    private IOException failure(RuntimeException cause) {
        return failure("cannot be read: " + CinnabarException.describe(cause));
    }
}
