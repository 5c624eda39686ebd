package dev.cinnabar.bench.tiers;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Shard;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.HitSink;
import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.read.KeySlices;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.proxy.cache.CacheSettings;
import dev.cinnabar.relay.RelaySettings;
import dev.cinnabar.systemtest.embedded.Embedded;
import dev.cinnabar.systemtest.embedded.EmbeddedCluster;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Replays a trace over a root, a replica, a relay and 16 proxies in 4 shards, all in this JVM and
 * connected by sockets. Each read goes to a random proxy, the way that its gateway would make it, and its
 * value is checked. Nothing waits for a prefetch.
 */
final class Replay {
    private static final int VALUE_BYTES = Data.VALUE_BYTES;

    private static final int PROXIES = 16;
    private static final int SHARDS = 4;
    /** The memory tier holds only what the cache on disk does, so its size changes no hit rate. */
    private static final long MEMORY_BYTES = 48 << 20;

    private final Trace trace;
    private final Key[] keys;
    private final byte[][] values;
    private final Hits hits = new Hits();

    private Replay(Trace trace) {
        this.trace = trace;
        keys = IntStream.range(0, trace.keys())
                .mapToObj(number -> Key.of(Data.key(number)))
                .toArray(Key[]::new);
        values = IntStream.range(0, trace.keys()).mapToObj(Data::value).toArray(byte[][]::new);
    }

    static Hits run(Trace trace, Setup setup, Path scratch) {
        var replay = new Replay(trace);
        try (var cluster = new EmbeddedCluster(scratch, MEMORY_BYTES)) {
            replay.deal(replay.start(cluster, setup), setup.inFlight());
        }
        return replay.hits;
    }

    private List<Reads> start(EmbeddedCluster cluster, Setup setup) {
        Embedded root = cluster.start("root", EmbeddedCluster.root(EmbeddedCluster.LONG_RETENTION));
        long index = 0;
        for (int from = 0; from < keys.length; from += Limits.TRANSACTION_OPS_MAX) {
            index = root.write(IntStream.range(from, Math.min(keys.length, from + Limits.TRANSACTION_OPS_MAX))
                    .<Op>mapToObj(number -> Op.Put.of(keys[number], values[number], 0, Entry.NO_DEADLINE))
                    .toList());
        }
        Embedded replica =
                cluster.start("replica", EmbeddedCluster.replica(EmbeddedCluster.LONG_RETENTION, root.address()));
        CacheSettings ample = EmbeddedCluster.AMPLE_CACHE;
        var cache = new CacheSettings(
                (long) keys.length * VALUE_BYTES * setup.capPercent() / 100,
                Duration.ZERO,
                ample.retention(),
                ample.shardRetention());
        var site = new RelaySettings("bench", SHARDS, 1, setup.prefetch(), setup.shardLookups(), 1 << 30);
        Embedded relay = cluster.start("relay", EmbeddedCluster.relay(cache, site, replica.address()))
                .awaitIndex(index);
        var proxies = new ArrayList<Embedded>();
        for (int shard = 0; shard < SHARDS; shard++) {
            EmbeddedCluster.namesIn(new Shard(shard, SHARDS), "proxy")
                    .limit(PROXIES / SHARDS)
                    .forEach(name -> proxies.add(cluster.start(name, EmbeddedCluster.proxy(cache, relay.address()))));
        }
        for (Embedded proxy : proxies) proxy.awaitIndex(index);
        return proxies.stream().map(proxy -> proxy.node().reads()).toList();
    }

    private void deal(List<Reads> proxies, int inFlight) {
        var random = new SplittableRandom(1);
        var room = new Semaphore(inFlight);
        var failure = new AtomicReference<@Nullable Throwable>();
        var hot = new HotRead();
        int seen = 0;
        for (int number : trace.requests()) {
            boolean first = number == seen;
            if (first) seen++;
            room.acquireUninterruptibly();
            if (failure.get() != null) throw new IllegalStateException("a read failed", failure.get());
            Reads proxy = proxies.get(random.nextInt(PROXIES));
            if (hot.read(proxy, keys[number])) {
                count(number, first, hot.value, Tier.L1);
                room.release();
                continue;
            }
            proxy.read(List.of(keys[number]))
                    .thenAccept(result -> {
                        Item item = requireNonNull(result.items().get(0), "a key was reported absent");
                        count(number, first, item.value(), item.tier());
                    })
                    .whenComplete((done, thrown) -> {
                        if (thrown != null) failure.set(thrown);
                        room.release();
                    });
        }
        room.acquireUninterruptibly(inFlight);
        if (failure.get() != null) throw new IllegalStateException("a read failed", failure.get());
    }

    private void count(int number, boolean first, byte[] value, Tier tier) {
        if (!Arrays.equals(value, values[number]))
            throw new IllegalStateException(keys[number] + " has the wrong value");
        hits.add(first, tier);
    }

    private static final class HotRead implements HitSink {
        private final KeySlices slices = new KeySlices();
        final byte[] value = new byte[VALUE_BYTES];

        boolean read(Reads proxy, Key key) {
            slices.reset(key.bytes());
            slices.add(0, key.length());
            restart();
            return proxy.readFromMemory(slices, this) != Reads.NOT_IN_MEMORY;
        }

        @Override
        public boolean hit(int position, long version, int flags, ByteBuffer memory, int offset, int length) {
            if (length == VALUE_BYTES) memory.get(offset, value);
            return true;
        }

        @Override
        public void restart() {
            Arrays.fill(value, (byte) 0);
        }
    }
}
