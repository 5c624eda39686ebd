package dev.cinnabar.replication;

import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.replication.serve.Origin;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DiskSpace;
import dev.cinnabar.store.memory.MemoryTier;
import dev.cinnabar.store.state.Ledger;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** The metrics that every role has of its store, its disk and its place in the log. */
final class StoreMeters {
    private StoreMeters() {}

    /** {@code lagMillis} gives null while that is not known. */
    static void register(
            Store store, Origin origin, DiskSpace space, Supplier<@Nullable Long> lagMillis, MeterRegistry meters) {
        Gauge.builder("cinnabar.disk.free.bytes", space::freeBytes)
                .description("The room left on the data directory's disk")
                .register(meters);
        Gauge.builder("cinnabar.disk.reserve.bytes", space::reserveBytes)
                .description("The room below which this node stops writing")
                .register(meters);
        ledgerGauge(
                store,
                meters,
                "cinnabar.index",
                "The last transaction applied",
                ledger -> ledger.head().index());
        ledgerGauge(
                store,
                meters,
                "cinnabar.keys",
                "Live keys",
                ledger -> ledger.head().keys());
        Gauge.builder("cinnabar.damaged", () -> store.damage() == null ? 0 : 1)
                .description("1 from when damage is found until the state is replaced")
                .register(meters);
        ledgerGauge(
                store,
                meters,
                "cinnabar.history.bytes",
                "The superseded values that this node keeps",
                Ledger::historyBytes);
        ledgerGauge(
                store,
                meters,
                "cinnabar.chunks",
                "The distinct chunks of large values that this node stores",
                ledger -> ledger.chunks().count());
        ledgerGauge(
                store,
                meters,
                "cinnabar.chunks.bytes",
                "The size of the stored chunks",
                ledger -> ledger.chunks().bytes());
        ledgerGauge(store, meters, "cinnabar.log.bytes", "The log that this node keeps", Ledger::logBytes);
        Gauge.builder("cinnabar.lag.seconds", () -> {
                    Long lag = lagMillis.get();
                    return lag == null ? Double.NaN : lag / 1000.0;
                })
                .description("At most how stale this node is")
                .register(meters);
        Gauge.builder("cinnabar.delay.seconds", () -> origin.freshness().delayMillis() / 1000.0)
                .description("How far behind the root this node's ring runs on purpose")
                .register(meters);
        Gauge.builder("cinnabar.rollout.held", () -> {
                    RolloutNews news = origin.freshness().rollout();
                    if (news == null) return Double.NaN;
                    return news.state().isHeld() ? 1.0 : 0.0;
                })
                .description("1 while the delayed rings are held")
                .register(meters);
        Gauge.builder("cinnabar.memory.bytes", store.memory()::bytes)
                .description("The memory tier's size")
                .register(meters);
        FunctionCounter.builder("cinnabar.memory.evictions", store.memory(), MemoryTier::evictions)
                .description("Records that the memory tier dropped to make room")
                .register(meters);
    }

    private static void ledgerGauge(
            Store store, MeterRegistry meters, String meter, String description, ToLongFunction<Ledger> value) {
        Gauge.builder(meter, () -> {
                    Ledger ledger = store.ledger();
                    return ledger == null ? 0 : value.applyAsLong(ledger);
                })
                .description(description)
                .register(meters);
    }
}
