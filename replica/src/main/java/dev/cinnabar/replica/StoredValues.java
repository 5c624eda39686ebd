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

/** Answers fetches from a store that keeps every value. */
final class StoredValues implements PeerService {
    private final Store store;
    private final Executor disk;
    private final ByteBudget budget = ByteBudget.ofHeap();
    private final Counter served;

    StoredValues(Store store, Executor disk, MeterRegistry meters) {
        this.store = store;
        this.disk = disk;
        served = Counter.builder("cinnabar.values.served")
                .description("Values that nodes downstream fetched from this one")
                .register(meters);
    }

    @Override
    public CompletableFuture<ValueMessage.Values> fetch(Downstream asker, ValueMessage.Fetch request) {
        return budget.spend(request.bytes(), () -> Threads.supply(disk, () -> read(request.refs())));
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
