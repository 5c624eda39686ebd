package dev.cinnabar.proxy.cache;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Shard;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.store.Machine;
import dev.cinnabar.store.files.DiskSpace;
import dev.cinnabar.store.memory.MemoryTier;
import dev.cinnabar.store.state.Change;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A proxy's values on disk. Any thread may use it.
 *
 * <p>Reading waits for no writer, and writes nothing. Writers take turns, in short steps. A failure of its
 * disk is logged and otherwise makes the cache look empty: no read and no transaction fails because of it.
 */
public final class ValueCache implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ValueCache.class);
    private static final long WARNING_PAUSE_NANOS = TimeUnit.SECONDS.toNanos(30);

    private final Machine machine;
    private final Shelves shelves;
    private final CachePolicy policy;
    private final DiskSpace disk;
    private final MemoryTier memory;
    private final PendingUses pending;
    private final Arrivals arrivals = new Arrivals();
    private final Keeper keeper;
    private final ReentrantLock writing = new ReentrantLock(true);
    private final AtomicLong warnedNanos;
    private volatile boolean damaged;
    private volatile @Nullable String failure;
    private boolean closed;

    public ValueCache(
            Path directory,
            CacheSettings settings,
            DiskSpace disk,
            MemoryTier memory,
            Machine machine,
            MeterRegistry meters) {
        this.disk = disk;
        this.memory = memory;
        this.machine = machine;
        warnedNanos = new AtomicLong(machine.nanoTime() - WARNING_PAUSE_NANOS);
        shelves = new Shelves(machine.engines(), directory);
        policy = new CachePolicy(settings);
        pending = new PendingUses(memory);
        keeper = new Keeper(shelves, policy, pending, memory, machine, meters);
        for (Shelf shelf : Shelf.values()) {
            Gauge.builder("cinnabar.cache.bytes", () -> shelves.totals().of(shelf).bytes)
                    .description("What the cached values count towards --cache-size")
                    .tag("shelf", shelf.label())
                    .register(meters);
            Gauge.builder("cinnabar.cache.values", () -> shelves.totals().of(shelf).values)
                    .description("Values in the cache on disk")
                    .tag("shelf", shelf.label())
                    .register(meters);
        }
    }

    /**
     * An element for each reference: its value, or null. Waits for the disk.
     *
     * @param counts whether this is a use of what it finds
     */
    public List<byte @Nullable []> get(List<ValueRef> refs, boolean counts) {
        // Arrivals first: a value leaves them only after it has reached the disk.
        var found = new ArrayList<byte @Nullable []>(refs.size());
        for (ValueRef ref : refs) found.add(arrivals.get(ref));
        List<ValueId> ids = refs.stream().map(ValueId::of).toList();
        try {
            List<byte @Nullable []> stored = shelves.values(ids);
            for (int i = 0; i < refs.size(); i++) {
                if (found.get(i) == null) found.set(i, stored.get(i));
            }
        } catch (CinnabarException e) {
            warn(e);
        }
        for (int i = 0; i < refs.size(); i++) {
            byte[] value = found.get(i);
            if (value != null && !refs.get(i).matches(value)) found.set(i, null);
            else if (value != null && counts) pending.add(ids.get(i));
        }
        return found;
    }

    /** Keeps values that were fetched for a read. Waits for the disk. */
    public void put(Map<ValueRef, byte[]> fetched) {
        keepIfRoom(fetched, 1);
    }

    /** Takes a prefetched value without waiting. Returns false if too many are already waiting for {@link #storeArrivals}. */
    public boolean offer(ValueRef ref, byte[] value) {
        return arrivals.offer(ref, value);
    }

    /** Takes the values of a write, just before readers can see it. Waits for the disk. */
    public void written(List<Change> changes) {
        storeArrivals();
        boolean fills = share().letsFill();
        step(() -> {
            var ids = new ArrayList<ValueId>();
            for (Change change : changes) {
                if (change.before() != null)
                    ids.add(new ValueId(change.key(), change.before().version()));
                Entry after = change.after();
                if (after != null && change.body() != null) ids.add(new ValueId(change.key(), after.version()));
            }
            shelves.preload(ids);
            for (Change change : changes) keeper.written(change, fills);
            keeper.trim();
        });
    }

    /** Reads every value back while {@code goOn} allows, and drops those that are wrong. Returns how many that was. */
    public long check(BooleanSupplier goOn) {
        var dropped = new AtomicLong();
        ValueId last = null;
        try {
            do {
                var found = new HashMap<ValueId, Long>();
                last = shelves.fingerprintsAfter(last, found);
                step(() -> {
                    shelves.preload(found.keySet());
                    found.forEach((id, fingerprint) -> {
                        Use use = shelves.use(id);
                        if (use == null || use.fingerprint() == fingerprint) return;
                        shelves.remove(id);
                        dropped.incrementAndGet();
                    });
                });
            } while (last != null && goOn.getAsBoolean());
        } catch (CinnabarException e) {
            warn(e);
            if (e.code() != ErrorCode.DAMAGED) throw e;
            return Math.max(1, count());
        }
        return dropped.get();
    }

    /** Says which shard this host holds. Waits for the disk. */
    public void setShard(Shard shard) {
        step(() -> keeper.setShard(shard));
    }

    /** Values held, apart from superseded ones. */
    public long count() {
        return Arrays.stream(Shelf.values())
                .filter(shelf -> shelf != Shelf.SUPERSEDED)
                .mapToLong(shelf -> shelves.totals().of(shelf).values)
                .sum();
    }

    public long bytes() {
        return shelves.totals().bytes();
    }

    /** That its disk is short of room, or how it has failed, if it has lately. */
    public @Nullable String problem() {
        if (!share().letsFill())
            return "the cache takes no new values, because its disk is close to --min-free; free some space";
        return machine.nanoTime() - warnedNanos.get() < 2 * WARNING_PAUSE_NANOS ? failure : null;
    }

    /** Writes what has been offered so far, though not without end if more keeps coming. */
    void storeArrivals() {
        for (int steps = 0; steps < 128; steps++) {
            Map<ValueRef, byte[]> some = arrivals.some(Keeper.STEP_VALUES);
            if (some.isEmpty()) return;
            keepIfRoom(some, 0);
            arrivals.remove(some.keySet());
            if (some.size() < Keeper.STEP_VALUES) return;
        }
    }

    /** Records up to this many pending uses. */
    void recordUses(int countMax) {
        storeArrivals();
        for (int left = Math.min(countMax, pending.size()); left > 0; left -= Keeper.STEP_VALUES) {
            int count = Math.min(left, Keeper.STEP_VALUES);
            step(() -> keeper.recordUses(count));
        }
    }

    boolean hasPendingUses() {
        return pending.size() > 0;
    }

    /** Collects reads that the memory tier answered, until this many uses are pending. Returns where to go on, or 0 at the end. */
    int collectMemoryUses(int from, int pendingMax) {
        int position = from;
        do {
            position = memory.reportUses(position);
        } while (position != 0 && pending.size() < pendingMax);
        return position;
    }

    /** Collects all the reads that the memory tier answered, and records them. */
    void recordMemoryUses(BooleanSupplier stop) {
        int position = 0;
        do {
            position = collectMemoryUses(position, Keeper.STEP_VALUES);
            recordUses(Integer.MAX_VALUE);
        } while (position != 0 && !stop.getAsBoolean());
    }

    DiskShare share() {
        return new DiskShare(disk.recentFreeBytes(), disk.reserveBytes());
    }

    /** Gives space back if the disk is short of it: that of its least wanted values, or all if it cannot be compacted. */
    void yieldSpace(BooleanSupplier stop) {
        DiskShare share = share();
        long held = bytes();
        long kept = held - share.bytesToYield(held);
        if (kept == held) return;
        LOG.warn("the disk is nearly full, so the cache gives up space");
        if (kept == 0 || !share.letsCompact(kept)) {
            step(this::discard);
            return;
        }
        repeat(() -> keeper.shrinkStep(kept), stop);
        shelves.compact();
    }

    /** Discards a damaged cache. Reshelves, expires and evicts whatever is due, step by step. */
    void tidy(BooleanSupplier stop) {
        if (damaged) {
            LOG.warn(Shelves.DISCARDED);
            step(this::discard);
        }
        repeat(keeper::reshelve, stop);
        for (Shelf shelf : Shelf.values()) repeat(() -> keeper.expire(shelf), stop);
        repeat(keeper::trimStep, stop);
    }

    Machine machine() {
        return machine;
    }

    Shelves shelves() {
        return shelves;
    }

    CachePolicy policy() {
        return policy;
    }

    /** No {@link #get} may be running. */
    @Override
    public void close() {
        writing.lock();
        try {
            closed = true;
            shelves.close();
        } finally {
            writing.unlock();
        }
    }

    private void keepIfRoom(Map<ValueRef, byte[]> values, int reads) {
        if (share().letsFill()) step(() -> keep(values, reads));
    }

    private void keep(Map<ValueRef, byte[]> values, int reads) {
        shelves.preload(values.keySet().stream().map(ValueId::of).toList());
        values.forEach((ref, value) -> keeper.keep(ref, value, reads));
        keeper.trim();
    }

    private void discard() {
        shelves.discard();
        keeper.emptied();
        damaged = false;
        failure = null;
    }

    private void rollBack() {
        try {
            shelves.rollBack();
        } catch (CinnabarException e) {
            // Its totals are now unknown.
            damaged = true;
        }
    }

    private void repeat(BooleanSupplier work, BooleanSupplier stop) {
        var more = new AtomicBoolean(true);
        while (more.getAndSet(false) && !stop.getAsBoolean()) {
            step(() -> {
                boolean unfinished = work.getAsBoolean();
                // Work that cannot be written would come back unchanged, for ever.
                shelves.flush();
                more.set(unfinished);
            });
        }
    }

    private void step(Runnable change) {
        writing.lock();
        try {
            if (closed) return;
            change.run();
            shelves.flush();
        } catch (CinnabarException e) {
            warn(e);
            rollBack();
        } finally {
            writing.unlock();
        }
    }

    private void warn(CinnabarException cause) {
        boolean damage = cause.code() == ErrorCode.DAMAGED;
        if (damage) damaged = true;
        failure =
                "the cache is failing, so values are fetched again: " + (damage ? "it is damaged" : cause.getMessage());
        long last = warnedNanos.get();
        long now = machine.nanoTime();
        if (now - last < WARNING_PAUSE_NANOS || !warnedNanos.compareAndSet(last, now)) return;
        LOG.warn("{}", failure);
    }
}
