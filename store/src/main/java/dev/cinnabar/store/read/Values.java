package dev.cinnabar.store.read;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.chunk.ChunkSpan;
import dev.cinnabar.core.read.OpenValue;
import dev.cinnabar.core.read.Piece;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.View;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Gets values as readers want them from a {@link ValueSource}, which has a chunked one only in parts. Chunks are loaded
 * on threads of their own, so a small read never queues behind a download.
 */
final class Values implements AutoCloseable {
    private static final int THREADS = 2;
    /** A reader has only a few spans under way. */
    private static final int QUEUE_MAX = 16_384;
    /** The spans of one whole value that are loaded at once, to hide the way to a replica. */
    private static final int LANES = 4;

    private final Store store;
    private final ValueSource source;
    private final ExecutorService disk;

    Values(Store store, ValueSource source) {
        this.store = store;
        this.source = source;
        disk = store.machine().pool("chunks", THREADS, QUEUE_MAX);
    }

    /** The whole value of each row, as {@link ValueSource#load} would get it. */
    CompletableFuture<List<Found>> load(View view, List<Row> rows, boolean keep) {
        var refs = new ArrayList<ValueRef>(rows.size());
        boolean anyChunked = false;
        for (Row row : rows) {
            refs.add(row.ref());
            anyChunked |= row.entry().isChunked();
        }
        CompletableFuture<List<Found>> loaded = source.load(view, refs, keep);
        if (!anyChunked) return loaded;
        // The view keeps the chunks, whatever is written and pruned meanwhile.
        if (!view.tryRetain()) throw new IllegalStateException("the view is closed");
        return loaded.thenCompose(found -> assembleAll(view, rows, found, keep))
                .whenComplete((all, failure) -> view.close());
    }

    /** Loads only the list of a chunked value. {@code onRead} hears where the first piece came from. */
    CompletableFuture<OpenValue> open(View view, Row row, Consumer<Tier> onRead) {
        Entry entry = row.entry();
        return source.load(view, List.of(row.ref()), true).thenApply(found -> {
            Found list = found.get(0);
            List<ChunkRef> chunks = ChunkList.decode(list.bytes()).chunks();
            var unread = new AtomicBoolean(true);
            OpenValue.Pieces pieces =
                    (from, until) -> piece(chunks, from, until, list.tier()).thenApply(piece -> {
                        if (unread.getAndSet(false)) onRead.accept(piece.tier());
                        return piece;
                    });
            return new OpenValue(
                    entry.version(), entry.flags(), entry.deadlineMillis(), entry.length(), list.tier(), pieces);
        });
    }

    @Override
    public void close() {
        Threads.stop(disk);
    }

    private CompletableFuture<Piece> piece(List<ChunkRef> chunks, int from, int until, Tier listTier) {
        ChunkSpan span = ChunkSpan.first(chunks, from, until);
        return onDisk(() -> {
                    try (View view = store.view()) {
                        return source.load(view, span.valueRefs(), true);
                    }
                })
                .thenApply(found -> {
                    var buffers = new ArrayList<ByteBuffer>(found.size());
                    Tier tier = listTier;
                    int start = span.start();
                    for (Found chunk : found) {
                        int skipped = Math.max(0, from - start);
                        buffers.add(ByteBuffer.wrap(
                                chunk.bytes(), skipped, Math.min(chunk.bytes().length, until - start) - skipped));
                        tier = tier.orFarther(chunk.tier());
                        start += chunk.bytes().length;
                    }
                    return new Piece(buffers, tier);
                });
    }

    /** One value after another. */
    private CompletableFuture<List<Found>> assembleAll(View view, List<Row> rows, List<Found> found, boolean keep) {
        var values = new ArrayList<>(found);
        CompletableFuture<?> assembled = completedFuture(null);
        for (int i = 0; i < rows.size(); i++) {
            int place = i;
            if (!rows.get(place).entry().isChunked()) continue;
            assembled = assembled
                    .thenCompose(done -> assemble(view, found.get(place), keep))
                    .thenAccept(whole -> values.set(place, whole));
        }
        return assembled.thenApply(done -> values);
    }

    private CompletableFuture<Found> assemble(View view, Found encodedList, boolean keep) {
        ChunkList list = ChunkList.decode(encodedList.bytes());
        var whole = new byte[list.length()];
        var tier = new AtomicReference<>(encodedList.tier());
        var lanes = new CompletableFuture<?>[LANES];
        Arrays.fill(lanes, completedFuture(null));
        int lane = 0;
        for (ChunkSpan span : ChunkSpan.all(list.chunks())) {
            lanes[lane] = lanes[lane]
                    .thenCompose(done -> onDisk(() -> source.load(view, span.valueRefs(), keep)))
                    .thenAccept(chunks -> {
                        ByteBuffer into = ByteBuffer.wrap(whole).position(span.start());
                        for (Found chunk : chunks) {
                            into.put(chunk.bytes());
                            tier.accumulateAndGet(chunk.tier(), Tier::orFarther);
                        }
                    });
            lane = (lane + 1) % LANES;
        }
        return CompletableFuture.allOf(lanes).thenApply(done -> new Found(whole, requireNonNull(tier.get())));
    }

    private CompletableFuture<List<Found>> onDisk(Supplier<CompletableFuture<List<Found>>> load) {
        return Threads.supply(disk, load).thenCompose(found -> found);
    }
}
