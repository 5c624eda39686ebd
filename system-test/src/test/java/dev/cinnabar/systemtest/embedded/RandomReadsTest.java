package dev.cinnabar.systemtest.embedded;

import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.LONG_RETENTION;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.namesIn;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.proxy;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.relay;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.replica;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Shard;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.HitSink;
import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.read.KeySlices;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.proxy.cache.CacheSettings;
import dev.cinnabar.relay.RelaySettings;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Writes, deletes, evictions, restarts and lagging nodes at random, with every read compared to a model at
 * the index that it reports. The seed fixes the actions; their timing is the machine's.
 */
class RandomReadsTest extends ClusterFixture {
    private static final int KEYS = 300;
    /** Room for about a fifth of the values, with times so short that values also expire during the run. */
    private static final CacheSettings SMALL =
            new CacheSettings(16_000, Duration.ofMillis(300), Duration.ofSeconds(2), Duration.ofSeconds(20));

    private final long seed = Long.getLong("cinnabar.seed", 1);
    private final Random random = new Random(seed);
    /** For each key, its value from each index on; an empty one is a delete. */
    private final Map<Key, NavigableMap<Long, Optional<String>>> model = new HashMap<>();

    private record Read(Embedded node, long floor, List<Key> keys, CompletableFuture<Answer> answer) {}

    /** {@code shown} is "version:value" for each key, or null. */
    private record Answer(long index, List<String> shown, List<Tier> tiers) {}

    private final List<Read> reads = new ArrayList<>();
    private final Map<Tier, Integer> byTier = new EnumMap<>(Tier.class);
    private long index;
    private int checked;
    private int fromMemory;
    private int stale;
    private int refused;
    private long evictions;

    @Test
    void everyReadMatchesTheModelAtItsIndex() {
        System.out.println("replay with -Dcinnabar.seed=" + seed);
        var wires = new ArrayList<Wire>();
        Function<Embedded, Address.Tcp> via = node -> {
            wires.add(cluster.wireTo(node));
            return wires.get(wires.size() - 1).address();
        };
        Embedded near = cluster.start("near", replica(LONG_RETENTION, via.apply(root)));
        Embedded far = cluster.start("far", replica(LONG_RETENTION, via.apply(near)));
        var site = new RelaySettings("site", 2, 2, true, true, 20_000);
        Embedded first = cluster.start("r0", relay(SMALL, site, via.apply(near), far.address()));
        Embedded second = cluster.start("r1", relay(SMALL, site, far.address(), first.address()));
        var edges = new ArrayList<>(List.of(first, second));
        for (int i = 0; i < 4; i++) {
            String name = namesIn(new Shard(i % 2, 2), "p" + i).findFirst().orElseThrow();
            edges.add(cluster.start(name, proxy(SMALL, via.apply(first), via.apply(second))));
        }
        List<Embedded> nodes =
                Stream.concat(edges.stream(), Stream.of(near, far)).toList();
        write(KEYS);
        nodes.forEach(node -> node.awaitIndex(index));

        for (int round = 0; round < Integer.getInteger("cinnabar.rounds", 30); round++) {
            Wire wire = wires.get(random.nextInt(wires.size()));
            Embedded victim = nodes.get(random.nextInt(nodes.size()));
            int fault = random.nextInt(5);
            if (fault <= 1) wire.hold();
            if (fault == 2) wire.cut();
            if (fault == 3) stop(victim, edges);
            for (int step = 0; step < 300; step++) {
                Embedded node = nodes.get(random.nextInt(nodes.size()));
                if (random.nextInt(6) == 0) write(1 + random.nextInt(4));
                else if (node.isRunning()) read(node);
            }
            wire.release();
            if (!victim.isRunning()) victim.start();
            checkReads();
        }

        awaitEqualToRoot(nodes.toArray(Embedded[]::new));
        edges.forEach(edge -> stop(edge, edges));
        String run = "seed %d: %d checked, %d from memory, %d behind the root, %d refused, %d evictions, tiers %s"
                .formatted(seed, checked, fromMemory, stale, refused, evictions, byTier);
        System.out.println(run);
        assertThat(byTier).as(run).containsOnlyKeys(Tier.values());
        assertThat(List.of(fromMemory, stale, (int) evictions)).as(run).doesNotContain(0);
        assertThat(checked).as(run).isGreaterThan(refused);
    }

    private void stop(Embedded node, List<Embedded> edges) {
        if (edges.contains(node)) evictions += node.meter("cinnabar.cache.evictions", "cause", "size");
        node.stop();
    }

    /** Skewed, so that some keys are hot. */
    private Key someKey() {
        return key(random.nextInt(1 + random.nextInt(1 + random.nextInt(KEYS))));
    }

    private void write(int count) {
        var changes = new LinkedHashMap<Key, Optional<String>>();
        for (int i = 0; i < count; i++) {
            Key key = count == KEYS ? key(i) : someKey();
            // The first op always changes something, so every transaction gets an index.
            boolean delete = i > 0 && random.nextInt(4) == 0;
            changes.putIfAbsent(
                    key, delete ? Optional.empty() : Optional.of((index + 1) + "/" + "x".repeat(random.nextInt(400))));
        }
        List<Op> ops = changes.entrySet().stream()
                .map(change -> change.getValue()
                        .map(value -> put(change.getKey(), value))
                        .orElse(new Op.Delete(change.getKey())))
                .toList();
        assertThat(root.write(ops)).isEqualTo(++index);
        changes.forEach((key, value) ->
                model.computeIfAbsent(key, any -> new TreeMap<>()).put(index, value));
    }

    /** As a gateway reads: from memory, and only then the slow way. */
    private void read(Embedded node) {
        List<Key> keys =
                Stream.generate(this::someKey).limit(1 + random.nextInt(4)).toList();
        Reads from = node.node().reads();
        long floor = from.head().index();
        Answer hot = readFromMemory(from, keys);
        if (hot != null) fromMemory++;
        CompletableFuture<Answer> answer = hot != null
                ? completedFuture(hot)
                : from.read(keys)
                        .thenApply(result -> new Answer(
                                result.index(),
                                result.items().stream()
                                        .map(item -> item == null ? null : item.version() + ":" + text(item))
                                        .toList(),
                                result.items().stream()
                                        .filter(Objects::nonNull)
                                        .map(Item::tier)
                                        .toList()));
        if (floor < index) stale++;
        reads.add(new Read(node, floor, keys, answer));
    }

    private static Answer readFromMemory(Reads from, List<Key> keys) {
        var bytes = new ByteWriter();
        keys.forEach(key -> bytes.raw(key.bytes()));
        var slices = new KeySlices();
        slices.reset(bytes.toBytes());
        for (int i = 0; i < keys.size(); i++)
            slices.add(i * keys.get(i).length(), keys.get(i).length());
        String[] shown = new String[keys.size()];
        long at = from.readFromMemory(slices, new HitSink() {
            @Override
            public boolean hit(int position, long version, int flags, ByteBuffer memory, int offset, int length) {
                shown[position] = version + ":" + UTF_8.decode(memory.slice(offset, length));
                return true;
            }

            @Override
            public void restart() {
                Arrays.fill(shown, null);
            }
        });
        return at == Reads.NOT_IN_MEMORY ? null : new Answer(at, Arrays.asList(shown), List.of());
    }

    private void checkReads() {
        for (Read read : reads) {
            Answer answer;
            try {
                answer = read.answer().orTimeout(1, TimeUnit.MINUTES).join();
            } catch (CompletionException e) {
                assertThat(e.getCause())
                        .isInstanceOfSatisfying(
                                CinnabarException.class,
                                refusal ->
                                        assertThat(refusal.code()).isIn(ErrorCode.UNAVAILABLE, ErrorCode.OVERLOADED));
                refused++;
                continue;
            }
            String where = "seed %d, %s read %s at index %d".formatted(seed, read.node(), read.keys(), answer.index());
            assertThat(answer.index()).as(where).isGreaterThanOrEqualTo(read.floor());
            assertThat(answer.shown())
                    .as(where)
                    .isEqualTo(read.keys().stream()
                            .map(key -> expected(key, answer.index()))
                            .toList());
            answer.tiers().forEach(tier -> byTier.merge(tier, 1, Integer::sum));
            checked++;
        }
        reads.clear();
    }

    private String expected(Key key, long at) {
        Map.Entry<Long, Optional<String>> write = model.get(key).floorEntry(at);
        return write.getValue().map(value -> write.getKey() + ":" + value).orElse(null);
    }
}
