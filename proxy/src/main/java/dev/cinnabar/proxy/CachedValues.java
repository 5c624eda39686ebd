package dev.cinnabar.proxy;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.proxy.cache.ValueCache;
import dev.cinnabar.store.Machine;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.read.Found;
import dev.cinnabar.store.read.ValueSource;
import dev.cinnabar.store.state.View;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** A proxy's values: from its cache, or else fetched, and then cached. */
final class CachedValues implements ValueSource {
    private final ValueCache cache;
    private final Misses misses;
    private final Executor disk;
    private final Executor chunkDisk;
    private final Machine machine;
    private final Map<Tier, Timer> latency = new EnumMap<>(Tier.class);
    private final Map<Tier, Counter> bytes = new EnumMap<>(Tier.class);
    private final Counter failures;

    CachedValues(
            ValueCache cache, Misses misses, Executor disk, Executor chunkDisk, Machine machine, MeterRegistry meters) {
        this.machine = machine;
        this.cache = cache;
        this.misses = misses;
        this.disk = disk;
        this.chunkDisk = chunkDisk;
        for (Tier tier : Tier.values()) {
            latency.put(
                    tier,
                    Timer.builder("cinnabar.load")
                            .description(
                                    "The wait for the values that memory lacked, by the farthest tier that was needed")
                            .tag("tier", tier.label())
                            .serviceLevelObjectives(
                                    LongStream.of(100, 300, 1000, 3000, 10_000, 30_000, 100_000, 300_000, 1_000_000)
                                            .mapToObj(micros -> Duration.ofNanos(micros * 1000))
                                            .toArray(Duration[]::new))
                            .register(meters));
            bytes.put(
                    tier,
                    Counter.builder("cinnabar.loaded.bytes")
                            .description("Bytes of the values that memory lacked, by the tier that had them")
                            .tag("tier", tier.label())
                            .register(meters));
        }
        failures = Counter.builder("cinnabar.load.failures")
                .description("Reads that failed because a value could not be fetched")
                .register(meters);
    }

    @Override
    public CompletableFuture<List<Found>> load(View view, List<ValueRef> refs, boolean keep) {
        long startNanos = machine.nanoTime();
        List<byte @Nullable []> held = cache.get(refs, keep);
        var lacking = new LinkedHashSet<ValueRef>();
        for (int i = 0; i < refs.size(); i++) {
            if (held.get(i) == null) lacking.add(refs.get(i));
        }
        if (lacking.isEmpty()) return completedFuture(merge(refs, held, Map.of(), startNanos));
        List<ValueRef> wanted = List.copyOf(lacking);
        List<CompletableFuture<Found>> fetches = misses.fetch(view.head().database(), wanted, keep);
        return CompletableFuture.allOf(fetches.toArray(CompletableFuture<?>[]::new))
                .whenComplete((done, failure) -> {
                    if (failure != null) failures.increment();
                })
                .thenCompose(done -> Threads.supply(
                        ValueRef.areChunks(refs) ? chunkDisk : disk,
                        () -> merge(refs, held, collect(wanted, fetches, keep), startNanos)));
    }

    /** Caches before the read is answered, so that a value which a client has seen is one that this node holds. */
    private Map<ValueRef, Found> collect(List<ValueRef> wanted, List<CompletableFuture<Found>> fetches, boolean keep) {
        var fetched = new HashMap<ValueRef, Found>();
        var values = new LinkedHashMap<ValueRef, byte[]>();
        for (int i = 0; i < wanted.size(); i++) {
            Found found = fetches.get(i).join();
            fetched.put(wanted.get(i), found);
            values.put(wanted.get(i), found.bytes());
        }
        if (keep) cache.put(values);
        return fetched;
    }

    private List<Found> merge(
            List<ValueRef> refs, List<byte @Nullable []> held, Map<ValueRef, Found> fetched, long startNanos) {
        var all = new ArrayList<Found>(refs.size());
        Tier farthest = Tier.L1;
        for (int i = 0; i < refs.size(); i++) {
            byte[] value = held.get(i);
            Found found = value != null ? new Found(value, Tier.L1) : requireNonNull(fetched.get(refs.get(i)));
            all.add(found);
            requireNonNull(bytes.get(found.tier())).increment(found.bytes().length);
            if (found.tier().compareTo(farthest) > 0) farthest = found.tier();
        }
        requireNonNull(latency.get(farthest)).record(machine.nanoTime() - startNanos, TimeUnit.NANOSECONDS);
        return all;
    }
}
