package dev.cinnabar.replication.follow;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.chunk.ChunkSpan;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.store.state.Chunks;
import dev.cinnabar.store.state.Contents;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Steps that have arrived, on their way into the store. Where all values are kept, one that lists chunks waits here
 * until those that the store lacks have been fetched. They go to the disk as they come, so memory holds only a few, and
 * a broken connection or a restart loses none. Never waits for the network; confined to the follower's thread.
 */
final class Intake {
    /** Keeps the next step's chunks, also those that were here already and might be pruned meanwhile. */
    private static final String HOLDER = "intake";

    /**
     * What one commit is to write.
     *
     * @param chunks readies the draft for the records, or for a later delivery's
     * @param bytes about how much that is
     */
    record Delivery(Consumer<Chunks> chunks, List<LogRecord> records, long bytes) {}

    private final boolean keepsChunks;
    private final Runnable wake;
    private final Counter received;
    private final OpenStep open = new OpenStep();
    private final Deque<List<LogRecord>> waiting = new ArrayDeque<>();
    /** For the first step that waits. */
    private @Nullable ChunkPull pull;

    /** {@code wake} runs when there may be a new delivery. */
    Intake(Contents contents, Runnable wake, MeterRegistry meters) {
        keepsChunks = contents.values();
        this.wake = wake;
        received = Counter.builder("cinnabar.chunks.received.bytes")
                .description("Bytes of the chunks that the log listed and this node lacked")
                .register(meters);
    }

    boolean isEmpty() {
        return waiting.isEmpty();
    }

    /** Only while it is empty. {@code own} is where the last delivery ended. */
    void add(Head own, List<byte[]> encoded) {
        waiting.addAll(open.add(own, encoded));
    }

    /** Null while chunks are awaited. Unless the delivery is committed, {@link #clear} must follow. */
    @Nullable
    Delivery next(Session upstream) {
        if (pull != null) return arrivals(pull);
        var records = new ArrayList<LogRecord>();
        long bytes = 0;
        while (!waiting.isEmpty() && !needsChunks(waiting.element())) {
            bytes += bytes(waiting.element());
            records.addAll(waiting.remove());
        }
        if (!records.isEmpty()) return new Delivery(chunks -> {}, records, bytes);
        return new Delivery(chunks -> startPull(upstream, chunks), List.of(), 0);
    }

    /** The chunks that have come stay held, for when their record comes again. */
    void clear() {
        open.clear();
        waiting.clear();
        pull = null;
    }

    private boolean needsChunks(List<LogRecord> step) {
        return keepsChunks
                && step.stream().anyMatch(record -> !record.chunkLists().isEmpty());
    }

    private static long bytes(List<LogRecord> step) {
        long bytes = 0;
        for (LogRecord record : step) bytes += record.bytes().length;
        return bytes;
    }

    private void startPull(Session upstream, Chunks chunks) {
        List<ChunkRef> listed = waiting.element().stream()
                .flatMap(record -> record.chunkLists().stream())
                .flatMap(list -> list.chunks().stream())
                .toList();
        chunks.release(HOLDER);
        chunks.hold(HOLDER, listed);
        pull = new ChunkPull(upstream, ChunkSpan.all(chunks.lacking(listed)), wake);
    }

    private @Nullable Delivery arrivals(ChunkPull underWay) {
        if (underWay.isDone()) {
            pull = null;
            List<LogRecord> step = waiting.remove();
            return new Delivery(chunks -> chunks.release(HOLDER), step, bytes(step));
        }
        if (!underWay.hasArrived()) return null;
        List<Chunk> arrived = underWay.next();
        long bytes = arrived.stream().mapToLong(chunk -> chunk.bytes().length).sum();
        received.increment((double) bytes);
        return new Delivery(chunks -> arrived.forEach(chunks::add), List.of(), bytes);
    }
}
