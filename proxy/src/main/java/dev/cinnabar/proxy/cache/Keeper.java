package dev.cinnabar.proxy.cache;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Shard;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.store.memory.MemoryTier;
import dev.cinnabar.store.state.Change;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.InstantSource;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** Applies the {@link CachePolicy} to the {@link Shelves}. It stages changes, and is called by one thread at a time. */
final class Keeper {
    /** Values handled in one step, during which the log and other writers wait. */
    static final int STEP_VALUES = 512;

    /** More than one batch of the log can add; what is left is for {@link #trimStep}. */
    private static final int TRIM_STEPS_MAX = 256;

    private final Shelves shelves;
    private final CachePolicy policy;
    private final PendingUses pending;
    private final MemoryTier memory;
    private final Stamps stamps;
    private final Map<Shelf, Counter> evicted = new EnumMap<>(Shelf.class);
    private final Map<Shelf, Counter> expired = new EnumMap<>(Shelf.class);
    private @Nullable Shard shard;
    private boolean reshelving;
    private @Nullable ValueId reshelvedUpTo;

    Keeper(
            Shelves shelves,
            CachePolicy policy,
            PendingUses pending,
            MemoryTier memory,
            InstantSource clock,
            MeterRegistry meters) {
        this.shelves = shelves;
        this.policy = policy;
        this.pending = pending;
        this.memory = memory;
        stamps = new Stamps(clock, shelves.totals().lastStamp);
        shard = shelves.totals().shelvedBy;
        for (Shelf shelf : Shelf.values()) {
            evicted.put(shelf, evictions(meters, shelf, "size"));
            expired.put(shelf, evictions(meters, shelf, "age"));
        }
    }

    /** Keeps a value that was fetched for a read ({@code reads} 1) or prefetched (0). */
    void keep(ValueRef ref, byte[] value, int reads) {
        if (!policy.admits(ref.key(), value.length)) return;
        var id = ValueId.of(ref);
        Use held = shelves.use(id);
        // A fetch of something held means that the held bytes were wrong, so they are written again.
        if (held != null && held.fingerprint() == ref.fingerprint() && reads == 0) {
            used(id, held, 0);
        } else {
            shelves.put(
                    id,
                    new Use(
                            CachePolicy.shelfFor(ref.key(), reads, shard),
                            stamps.next(),
                            0,
                            reads,
                            value.length,
                            ref.fingerprint()),
                    value);
        }
    }

    /**
     * A held key stays held, in the same place on its shelf: a write is not a use. Any other is kept as recent. Unless
     * the cache {@code fills}, the old value is only superseded.
     */
    void written(Change change, boolean fills) {
        Use inherited = change.before() == null
                ? null
                : supersede(new ValueId(change.key(), change.before().version()));
        Entry entry = change.after();
        byte[] body = change.body();
        if (!fills || entry == null || body == null || !policy.admits(change.key(), body.length)) return;
        if (inherited == null && !policy.keepsRecent()) return;
        var id = new ValueId(change.key(), entry.version());
        Use early = shelves.use(id);
        if (inherited == null && early != null && early.shelf().isUsed()) inherited = early;
        long now = stamps.next();
        long fingerprint = ValueRef.of(change.key(), entry).fingerprint();
        shelves.put(
                id,
                inherited == null
                        ? new Use(Shelf.RECENT, now, now, 0, body.length, fingerprint)
                        : new Use(
                                inherited.shelf(), inherited.stamp(), now, inherited.reads(), body.length, fingerprint),
                body);
    }

    /** Records up to this many pending uses. */
    void recordUses(int countMax) {
        List<ValueId> ids = pending.some(countMax);
        shelves.preload(ids);
        for (ValueId id : ids) {
            int reads = pending.take(id);
            Use held = shelves.use(id);
            if (held != null) used(id, held, reads);
        }
    }

    /** Evicts until the cache is within its size, unless it is very far over. */
    void trim() {
        if (shelves.totals().bytes() > policy.sizeBytes()) evictDownTo(policy.evictToBytes(), TRIM_STEPS_MAX);
    }

    /** One step of {@link #trim}, for a cache that is far over its size. Returns true if there is more to do. */
    boolean trimStep() {
        if (shelves.totals().bytes() > policy.sizeBytes()) evictDownTo(policy.evictToBytes(), 1);
        return shelves.totals().bytes() > policy.sizeBytes();
    }

    /** One step of evicting down to less than its size. Returns true if there is more to do. */
    boolean shrinkStep(long toBytes) {
        evictDownTo(toBytes, 1);
        return shelves.totals().bytes() > toBytes;
    }

    /** The shelves have been discarded, so whatever is put on them from now on is shelved by the present shard. */
    void emptied() {
        reshelving = false;
        shelves.shelvedBy(shard);
    }

    /** One step of dropping what has been on a shelf too long. Returns true if there may be more. */
    boolean expire(Shelf shelf) {
        long keepMillis = policy.keepMillis(shelf);
        if (reshelving || stamps.ageMillis(shelves.totals().of(shelf).firstStamp) < keepMillis) return false;
        List<Shelves.Shelved> oldest = shelves.oldest(shelf, STEP_VALUES);
        for (Shelves.Shelved value : oldest) {
            Use use = value.use();
            if (stamps.ageMillis(use.stamp()) < keepMillis) return false;
            if (spare(value)) continue;
            boolean stillRecent = shelf.isUsed() && stamps.ageMillis(use.written()) < policy.keepMillis(Shelf.RECENT);
            if (stillRecent) shelves.put(value.id(), use.movedTo(Shelf.RECENT, use.written()), null);
            else drop(value, expired);
        }
        return oldest.size() == STEP_VALUES;
    }

    /** Takes effect for new uses at once, and for held values through {@link #reshelve}. */
    void setShard(Shard now) {
        if (now.equals(shard)) return;
        shard = now;
        reshelving = true;
        reshelvedUpTo = null;
        shelves.shelvedBy(null);
    }

    /** One step of moving values onto or off the shard's shelves. Only their records move. Returns true if there is more. */
    boolean reshelve() {
        if (!reshelving) return false;
        List<Shelves.Shelved> values = shelves.after(reshelvedUpTo, STEP_VALUES);
        for (Shelves.Shelved value : values) {
            Use use = value.use();
            Shelf right = CachePolicy.shelfFor(value.id().key(), use.reads(), shard);
            if (use.shelf().isUsed() && right != use.shelf())
                shelves.put(value.id(), use.movedTo(right, use.stamp()), null);
            reshelvedUpTo = value.id();
        }
        reshelving = values.size() == STEP_VALUES;
        if (!reshelving) shelves.shelvedBy(shard);
        return reshelving;
    }

    private void evictDownTo(long toBytes, int stepsMax) {
        // Readers can renew a value as fast as it is spared, so sparing has an end.
        int sparesLeft = 8 * STEP_VALUES;
        for (int step = 0; step < stepsMax && shelves.totals().bytes() > toBytes; step++) {
            ToLongFunction<Shelf> bytes = any -> shelves.totals().of(any).bytes;
            Shelf shelf = policy.victim(bytes);
            Totals.OfShelf total = shelves.totals().of(shelf);
            long excess = Math.min(shelves.totals().bytes() - toBytes, policy.evictableBytes(shelf, bytes));
            List<Shelves.Shelved> oldest =
                    shelves.oldest(shelf, (int) Math.min(STEP_VALUES, excess * total.values / total.bytes + 1));
            if (oldest.isEmpty()) return;
            for (Shelves.Shelved value : oldest) {
                if (sparesLeft > 0 && spare(value)) sparesLeft--;
                else drop(value, evicted);
                if (shelves.totals().bytes() <= toBytes) return;
            }
        }
    }

    /** Gives a value that was read lately its due place, and says whether it was. */
    private boolean spare(Shelves.Shelved value) {
        int reads = value.use().shelf() == Shelf.SUPERSEDED ? 0 : pending.take(value.id());
        if (reads > 0) shelves.put(value.id(), afterReads(value.id(), value.use(), reads), null);
        return reads > 0;
    }

    private void drop(Shelves.Shelved value, Map<Shelf, Counter> counters) {
        shelves.remove(value.id());
        memory.forget(value.id().key(), value.id().version());
        requireNonNull(counters.get(value.use().shelf())).increment();
    }

    private void used(ValueId id, Use held, int reads) {
        if (held.shelf() == Shelf.SUPERSEDED) return;
        Use next = afterReads(id, held, reads);
        long oldestAge = stamps.ageMillis(shelves.totals().of(held.shelf()).firstStamp);
        boolean same = next.shelf() == held.shelf() && next.reads() == held.reads();
        if (!same || policy.worthRecording(held.shelf(), stamps.ageMillis(held.stamp()), oldestAge))
            shelves.put(id, next, null);
    }

    private Use afterReads(ValueId id, Use held, int reads) {
        int total = Math.min(held.reads() + reads, CachePolicy.HOT_READS);
        return new Use(
                CachePolicy.shelfFor(id.key(), total, shard),
                stamps.next(),
                held.written(),
                total,
                held.length(),
                held.fingerprint());
    }

    /** Returns the use for the key's next value to inherit, or null if nobody has used this one. */
    private @Nullable Use supersede(ValueId id) {
        Use held = shelves.use(id);
        if (held == null || held.shelf() == Shelf.SUPERSEDED) return null;
        int reads = pending.take(id);
        shelves.put(id, held.movedTo(Shelf.SUPERSEDED, stamps.next()), null);
        if (reads > 0) return afterReads(id, held, reads);
        return held.shelf().isUsed() ? held : null;
    }

    private static Counter evictions(MeterRegistry meters, Shelf shelf, String cause) {
        return Counter.builder("cinnabar.cache.evictions")
                .description("Values dropped from the cache on disk, to keep its size or for their age")
                .tags("shelf", shelf.label(), "cause", cause)
                .register(meters);
    }
}
