package dev.cinnabar.replica;

import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.replication.serve.Downstream;
import dev.cinnabar.replication.serve.PeerService;
import dev.cinnabar.replication.wire.Answer;
import dev.cinnabar.replication.wire.ValueMessage;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.read.ByteBudget;
import dev.cinnabar.store.state.StoredValue;
import dev.cinnabar.store.state.View;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;

/** Answers fetches from a store that keeps every value. */
final class StoredValues implements PeerService, AutoCloseable {
    private static final int CHUNK_THREADS = 2;
    private static final int CHUNK_QUEUE_MAX = 16_384;

    private final Store store;
    private final Executor disk;
    /** Apart, so that a small fetch never waits behind large ones. It also bounds how much is being read at once. */
    private final ExecutorService chunkDisk;

    private final ByteBudget budget = ByteBudget.ofHeap();
    private final Counter served;
    private final Counter chunkBytesServed;

    StoredValues(Store store, Executor disk, MeterRegistry meters) {
        this.store = store;
        this.disk = disk;
        chunkDisk = store.machine().pool("chunk-serving", CHUNK_THREADS, CHUNK_QUEUE_MAX);
        served = Counter.builder("cinnabar.values.served")
                .description("Values that nodes downstream fetched from this one")
                .register(meters);
        chunkBytesServed = Counter.builder("cinnabar.chunks.served.bytes")
                .description("Bytes of the chunks that nodes downstream fetched from this one")
                .register(meters);
    }

    @Override
    public CompletableFuture<ValueMessage.Values> fetch(Downstream asker, ValueMessage.Fetch request) {
        if (ValueRef.areChunks(request.refs())) return Threads.supply(chunkDisk, () -> readChunks(request.refs()));
        return budget.spend(request.bytes(), () -> Threads.supply(disk, () -> read(request.refs())));
    }

    @Override
    public void close() {
        Threads.stop(chunkDisk);
    }

    private ValueMessage.Values readChunks(List<ValueRef> refs) {
        try (View view = store.view()) {
            var answers = new ArrayList<Answer>(refs.size());
            for (byte[] chunk : view.chunks(refs)) {
                if (chunk != null) chunkBytesServed.increment(chunk.length);
                // A chunk has no version by which to tell "not yet" from "gone", and only the first is cured by a
                // retry.
                answers.add(chunk == null ? Answer.Lacking.NOT_YET : new Answer.Value(chunk, Tier.L3));
            }
            return new ValueMessage.Values(answers);
        }
    }

    private ValueMessage.Values read(List<ValueRef> refs) {
        try (View view = store.view()) {
            var answers = new ArrayList<Answer>(refs.size());
            for (StoredValue value : view.values(refs)) {
                if (value != null) {
                    served.increment();
                    answers.add(new Answer.Value(value.bytes(), Tier.L3));
                } else {
                    boolean ahead =
                            refs.get(answers.size()).version() > view.head().index();
                    answers.add(ahead ? Answer.Lacking.NOT_YET : Answer.Lacking.GONE);
                }
            }
            return new ValueMessage.Values(answers);
        }
    }
}
