package dev.cinnabar.replication;

import dev.cinnabar.core.Role;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.replication.serve.Origin;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.Upkeep;
import dev.cinnabar.store.files.DiskSpace;
import dev.cinnabar.store.memory.MemoryTier;
import dev.cinnabar.store.read.StoreReads;
import dev.cinnabar.store.read.ValueSource;
import dev.cinnabar.store.state.Ledger;
import dev.cinnabar.store.state.Retention;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.InstantSource;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** What every role runs around its store: reads, upkeep, metrics and the common part of its status. */
public final class StoreService implements AutoCloseable {
    private static final int DISK_QUEUE_MAX = 16_384;

    private final String name;
    private final Role role;
    private final Store store;
    private final Origin origin;
    private final ExecutorService disk;
    private final StoreReads reads;
    private final Upkeep upkeep;

    /** {@code values} is given the pool for work that may wait for the disk. */
    public StoreService(
            NodeContext context,
            Role role,
            Store store,
            Retention retention,
            Origin origin,
            Function<Executor, ValueSource> values) {
        this.name = context.name();
        this.role = role;
        this.store = store;
        this.origin = origin;
        disk = Threads.pool("disk", Math.min(32, 2 * Runtime.getRuntime().availableProcessors()), DISK_QUEUE_MAX);
        reads = new StoreReads(store, values.apply(disk), () -> origin.committedIndex(0), disk, context.meters());
        upkeep = new Upkeep(store, context.disk(), retention, InstantSource.system());
        registerMeters(context.meters(), context.disk());
    }

    public Reads reads() {
        return reads;
    }

    /** For work that may wait for the disk. */
    public Executor disk() {
        return disk;
    }

    public NodeStatus status(
            long valuesHeld,
            @Nullable String upstream,
            @Nullable String notReady,
            @Nullable String problem,
            Map<String, Object> details) {
        Ledger ledger = store.ledger();
        return new NodeStatus(
                role,
                name,
                ledger == null ? null : ledger.head(),
                valuesHeld,
                ledger == null ? 1 : ledger.logFrom(),
                ledger != null && role.holdsAllValues() ? Long.valueOf(ledger.historyFrom()) : null,
                upstream,
                lagMillis(),
                reads.counts(),
                notReady == null && ledger == null ? "it has no full copy of the database yet" : notReady,
                problem,
                details);
    }

    @Override
    public void close() {
        upkeep.close();
        Threads.stop(disk);
        reads.close();
    }

    private @Nullable Long lagMillis() {
        long asOf = origin.freshness().asOfMillis();
        return asOf == 0 ? null : Long.valueOf(Math.max(0, System.currentTimeMillis() - asOf));
    }

    private void registerMeters(MeterRegistry meters, DiskSpace space) {
        Gauge.builder("cinnabar.disk.free.bytes", space::freeBytes)
                .description("The room left on the data directory's disk")
                .register(meters);
        Gauge.builder("cinnabar.disk.reserve.bytes", space::reserveBytes)
                .description("The room below which this node stops writing")
                .register(meters);
        ledgerGauge(
                meters,
                "cinnabar.index",
                "The last transaction applied",
                ledger -> ledger.head().index());
        ledgerGauge(
                meters, "cinnabar.keys", "Live keys", ledger -> ledger.head().keys());
        ledgerGauge(meters, "cinnabar.log.bytes", "The log that this node keeps", Ledger::logBytes);
        Gauge.builder("cinnabar.lag.seconds", () -> {
                    Long lag = lagMillis();
                    return lag == null ? Double.NaN : lag / 1000.0;
                })
                .description("At most how stale this node is")
                .register(meters);
        Gauge.builder("cinnabar.memory.bytes", store.memory()::bytes)
                .description("The memory tier's size")
                .register(meters);
        FunctionCounter.builder("cinnabar.memory.evictions", store.memory(), MemoryTier::evictions)
                .description("Records that the memory tier dropped to make room")
                .register(meters);
    }

    private void ledgerGauge(MeterRegistry meters, String meter, String description, ToLongFunction<Ledger> value) {
        Gauge.builder(meter, () -> {
                    Ledger ledger = store.ledger();
                    return ledger == null ? 0 : value.applyAsLong(ledger);
                })
                .description(description)
                .register(meters);
    }
}
