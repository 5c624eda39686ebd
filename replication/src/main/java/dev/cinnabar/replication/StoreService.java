package dev.cinnabar.replication;

import dev.cinnabar.core.Role;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.replication.counts.Counting;
import dev.cinnabar.replication.fleet.DeepCheck;
import dev.cinnabar.replication.fleet.Surveyor;
import dev.cinnabar.replication.fleet.Witness;
import dev.cinnabar.replication.link.Links;
import dev.cinnabar.replication.serve.Origin;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.Upkeep;
import dev.cinnabar.store.read.CountedReads;
import dev.cinnabar.store.read.StoreReads;
import dev.cinnabar.store.read.ValueSource;
import dev.cinnabar.store.state.Damage;
import dev.cinnabar.store.state.Ledger;
import dev.cinnabar.store.state.Retention;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What every role runs around its store: reads, upkeep, metrics and the common part of its status. */
public final class StoreService implements AutoCloseable {
    private static final int DISK_QUEUE_MAX = 16_384;

    private final Identity self;
    private final ReplicationSettings settings;
    private final Store store;
    private final Origin origin;
    private final ExecutorService disk;
    private final StoreReads reads;
    private final Reads clientReads;
    private final Counting counting;
    private final Upkeep upkeep;
    private final DeepCheck deepCheck;

    /**
     * Starts the background work.
     *
     * @param values is given the pool for work that may wait for the disk
     * @param extra what a deep check reads beside the store
     */
    public StoreService(
            NodeContext context,
            Identity self,
            Store store,
            Retention retention,
            Origin origin,
            Function<Executor, ValueSource> values,
            DeepCheck.Extra extra) {
        this.self = self;
        settings = context.replication();
        this.store = store;
        this.origin = origin;
        counting = new Counting(
                settings.counts(),
                self,
                store.machine(),
                store.memory(),
                context.data().resolve("counts"),
                context.disk(),
                context.meters());
        disk = store.machine()
                .pool("disk", Math.min(32, 2 * Runtime.getRuntime().availableProcessors()), DISK_QUEUE_MAX);
        reads = new StoreReads(store, values.apply(disk), () -> origin.committedIndex(0), disk, context.meters());
        clientReads = settings.counts().enabled()
                ? new CountedReads(reads, store.memory().tally())
                : reads;
        upkeep = new Upkeep(store, context.disk(), retention);
        deepCheck = new DeepCheck(store, extra);
        StoreMeters.register(store, origin, context.disk(), this::lagMillis, context.meters());
    }

    public Reads reads() {
        return clientReads;
    }

    public Counting counting() {
        return counting;
    }

    /** Has this node's counts of reads go up these links, which must stay open until {@link #counting} is closed. */
    public void sendCountsOver(Links links) {
        counting.sendTo(links::connected, () -> origin.freshness().path());
    }

    public DeepCheck deepCheck() {
        return deepCheck;
    }

    /** This node's part in surveys of the fleet. {@code status} is the whole node's. */
    public Surveyor surveyor(Supplier<NodeStatus> status) {
        return new Surveyor(new Witness(self, settings.protocolMax(), store, reads, origin, deepCheck, status));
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
        Freshness freshness = origin.freshness();
        return new NodeStatus(
                self.role(),
                self.name(),
                ledger == null ? null : ledger.head(),
                valuesHeld,
                ledger == null ? 1 : ledger.logFrom(),
                ledger != null && self.role().holdsAllValues() ? Long.valueOf(ledger.historyFrom()) : null,
                upstream,
                lagMillis(),
                freshness.delayMillis(),
                freshness.rollout(),
                reads.counts(),
                notReady == null ? notReady() : notReady,
                withDamage(problem),
                withCounts(details));
    }

    @Override
    public void close() {
        counting.close();
        deepCheck.close();
        upkeep.close();
        Threads.stop(disk);
        reads.close();
    }

    private @Nullable String notReady() {
        if (store.head() == null) return "it has no full copy of the database yet";
        Damage damage = store.damage();
        if (damage != null && damage.silent()) return "its state is damaged, and is not served";
        Duration lagMax = settings.lagMax();
        Long lag = lagMillis();
        if (lagMax == null || (lag != null && lag <= lagMax.toMillis())) return null;
        return lag == null
                ? "it has not heard from a root, and has a --max-lag"
                : "it is %d ms stale, which is past --max-lag; see its upstream".formatted(lag);
    }

    private Map<String, Object> withCounts(Map<String, Object> details) {
        String trouble = counting.trouble();
        if (trouble == null) return details;
        var more = new LinkedHashMap<>(details);
        more.put("counts_problem", trouble);
        return more;
    }

    private @Nullable String withDamage(@Nullable String problem) {
        Damage damage = store.damage();
        if (damage == null) return problem;
        if (self.role() == Role.ROOT)
            return damage.what() + "; start this member with an empty --data and --join, or restore a backup";
        return damage.what() + "; it needs a fresh copy" + (problem == null ? "" : ": " + problem);
    }

    private @Nullable Long lagMillis() {
        long asOf = origin.freshness().asOfMillis();
        return asOf == 0 ? null : Long.valueOf(Math.max(0, store.machine().millis() - asOf));
    }
}
