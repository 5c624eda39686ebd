package dev.cinnabar.systemtest.embedded;

import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.AMPLE_CACHE;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.LONG_RETENTION;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.namesIn;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.proxy;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.relay;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.replica;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Shard;
import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.ReadCounts;
import dev.cinnabar.core.read.ReadResult;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.proxy.cache.CacheSettings;
import dev.cinnabar.relay.RelaySettings;
import dev.cinnabar.replica.ReplicaNode;
import dev.cinnabar.replica.ReplicaSettings;
import dev.cinnabar.replication.ring.Delay;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Where values are found, and what that costs the replicas. */
class TiersTest extends ClusterFixture {
    private static final int KEYS = 400;
    /** So that what a relay answers with comes from the hosts of its shards, and not from its own cache. */
    private static final CacheSettings NO_CACHE = new CacheSettings(0, Duration.ZERO, Duration.ZERO, Duration.ZERO);

    private long index;

    @BeforeEach
    void fillRoot() {
        index = fill(KEYS, "v");
    }

    private static RelaySettings settings(int shards, boolean prefetch) {
        return new RelaySettings("site", shards, 2, prefetch, true, 1 << 30);
    }

    private Embedded startProxy(Shard shard, String stem, Address.Tcp upstream) {
        return cluster.start(namesIn(shard, stem).findFirst().orElseThrow(), proxy(AMPLE_CACHE, upstream))
                .awaitIndex(index);
    }

    private static List<Key> keysOf(Shard shard) {
        return IntStream.range(0, KEYS)
                .mapToObj(ClusterFixture::key)
                .filter(shard::holds)
                .toList();
    }

    private static List<Tier> tiers(Embedded node, List<Key> keys) {
        return node.node().reads().read(keys).join().items().stream()
                .map(Item::tier)
                .toList();
    }

    private long served() {
        return root.meter("cinnabar.values.served");
    }

    /** A holder that a loaded machine made slow is rested, so this tries key after key. */
    private static void awaitTier(Embedded node, List<Key> keys, Tier tier) {
        Iterator<Key> fresh = keys.iterator();
        soon().pollInterval(Duration.ofMillis(500))
                .until(() -> node.get(fresh.next()).tier() == tier);
    }

    @Test
    void oneProxysMissIsPrefetchedByAllAndAListingIsNot() {
        Embedded relay = cluster.start("relay", relay(AMPLE_CACHE, settings(1, true), root.address()));
        Embedded first =
                cluster.start("first", proxy(AMPLE_CACHE, relay.address())).awaitIndex(index);
        Embedded second =
                cluster.start("second", proxy(AMPLE_CACHE, relay.address())).awaitIndex(index);
        assertThat(first.node()
                        .reads()
                        .list(new ListRequest(new byte[0], KEYS, null, true))
                        .join()
                        .items())
                .hasSize(KEYS);

        assertThat(first.get(key(1)).tier()).isEqualTo(Tier.L3);
        soon().until(() -> second.status().valuesHeld() > 0);

        assertThat(second.get(key(1)).tier()).isEqualTo(Tier.L1);
        assertThat(first.get(key(1)).tier()).isEqualTo(Tier.L1);
        assertThat(List.of(first.status().valuesHeld(), second.status().valuesHeld()))
                .containsOnly(1L);
        assertThat(served()).isEqualTo(KEYS + 1);
        assertThat(first.status().reads()).isEqualTo(new ReadCounts(1, 0, 1, 0));
    }

    @Test
    void concurrentMissesFromManyProxiesMakeOneFetch() {
        Wire wire = cluster.wireTo(root);
        Embedded relay = cluster.start("relay", relay(NO_CACHE, settings(1, true), wire.address()));
        List<Embedded> proxies = IntStream.range(0, 3)
                .mapToObj(i -> cluster.start("p" + i, proxy(AMPLE_CACHE, relay.address()))
                        .awaitIndex(index))
                .toList();

        wire.hold();
        var reads = new ArrayList<CompletableFuture<ReadResult>>();
        for (int i = 0; i < 12; i++) reads.add(proxies.get(i % 3).node().reads().read(List.of(key(7))));
        soon().until(() -> relay.meter("cinnabar.relay.misses", "outcome", "merged") == 11);
        wire.release();

        assertThat(reads)
                .allSatisfy(read -> assertThat(text(read.join().items().get(0))).isEqualTo("v7"));
        assertThat(served()).isEqualTo(1);
    }

    @Test
    void aMissAsksItsShardAndDoublingTheShardsMovesNothing() {
        Embedded relay = cluster.start("relay", relay(NO_CACHE, settings(2, false), root.address()));
        List<Embedded> hosts = IntStream.range(0, 4)
                .mapToObj(shard -> startProxy(new Shard(shard, 4), "host", relay.address()))
                .toList();
        List<Key> low = keysOf(new Shard(0, 2));
        assertThat(tiers(hosts.get(2), low)).containsOnly(Tier.L3);
        soon().until(() -> hosts.get(0).status().valuesHeld() == low.size()
                && hosts.get(1).status().valuesHeld() == low.size());
        assertThat(hosts.get(3).status().valuesHeld())
                .as("without prefetch, only the shard gets a value")
                .isZero();
        awaitTier(hosts.get(3), keysOf(new Shard(0, 4)), Tier.L2);

        relay.restart(relay(NO_CACHE, settings(4, false), root.address()));
        soon().until(() -> hosts.stream()
                .allMatch(host -> host.status().details().get("shards").equals(4)
                        && !host.status().details().get("active_relays").equals(List.of())));

        assertThat(relay.status().details()).containsEntry("uncovered_shards", List.of());
        awaitTier(hosts.get(3), keysOf(new Shard(1, 4)), Tier.L2);
        soon().until(() -> hosts.get(0).meter("cinnabar.cache.values", "shelf", "tried")
                == keysOf(new Shard(1, 4)).size());
        assertThat(hosts.get(0).status().valuesHeld()).isEqualTo(low.size());
    }

    @Test
    void aFrozenOrDeadHolderIsPassedOverAndItsShardShowsAsUncovered() {
        String relayName = namesIn(new Shard(1, 2), "relay").findFirst().orElseThrow();
        Embedded relay = cluster.start(relayName, relay(NO_CACHE, settings(2, false), root.address()));
        Wire wire = cluster.wireTo(relay);
        Embedded holder = startProxy(new Shard(0, 2), "holder", wire.address());
        Embedded asker = startProxy(new Shard(1, 2), "asker", relay.address());
        List<Key> keys = keysOf(new Shard(0, 2));
        tiers(holder, keys);
        awaitTier(asker, keys.subList(10, keys.size()), Tier.L2);

        wire.hold();
        assertThat(asker.get(keys.get(0)).tier()).isEqualTo(Tier.L3);
        assertThat(relay.meter("cinnabar.relay.holder.failures")).isPositive();
        holder.stop();
        wire.cut();

        soon().until(() -> relay.meter("cinnabar.relay.uncovered.shards") == 1);
        assertThat(relay.status().details()).containsEntry("uncovered_shards", List.of(0));
        assertThat(asker.get(keys.get(1)).tier()).isEqualTo(Tier.L3);
    }

    @Test
    void aFrozenProxyLosesPrefetchesStallsNobodyAndCatchesUp() {
        Embedded relay = cluster.start("relay", relay(NO_CACHE, settings(1, true), root.address()));
        Wire wire = cluster.wireTo(relay);
        Embedded frozen =
                cluster.start("frozen", proxy(AMPLE_CACHE, wire.address())).awaitIndex(index);
        Embedded lively =
                cluster.start("lively", proxy(AMPLE_CACHE, relay.address())).awaitIndex(index);

        wire.hold();
        for (int number = 0; number < 24; number++) {
            String value = "%08d".formatted(number).repeat(1 << 17);
            lively.awaitIndex(root.write(List.of(put(key(number), value))));
            assertThat(text(lively.get(key(number)))).isEqualTo(value);
        }

        assertThat(relay.meter("cinnabar.relay.prefetches", "outcome", "sent")).isLessThan(24);
        assertThat(frozen.status().head().index()).isEqualTo(index);
        wire.release();
        awaitEqualToRoot(frozen);
    }

    @Test
    void fetchesSpreadOverReplicasByWeightAndASlowOneIsHedged() {
        Embedded light =
                cluster.start("light", replica(LONG_RETENTION, root.address())).awaitIndex(index);
        Embedded heavy = cluster.start(
                        "heavy",
                        (context, peer) -> ReplicaNode.start(
                                context,
                                LONG_RETENTION,
                                List.of(root.address()),
                                peer,
                                new ReplicaSettings(300, null, null, Delay.NONE, null)))
                .awaitIndex(index);
        Wire wire = cluster.wireTo(heavy);
        Embedded relay = cluster.start("relay", relay(NO_CACHE, settings(1, true), light.address(), wire.address()))
                .awaitIndex(index);
        List<Key> all = keysOf(new Shard(0, 1));
        var listing = new ListRequest(new byte[0], KEYS, null, true);
        // Until both are connected and neither was hedged, the shares say nothing.
        soon().untilAsserted(() -> {
            long heavyBefore = heavy.meter("cinnabar.values.served");
            long lightBefore = light.meter("cinnabar.values.served");
            relay.node().reads().list(listing).join();
            long share = heavy.meter("cinnabar.values.served") - heavyBefore;
            assertThat(share).isBetween(KEYS * 6L / 10, KEYS * 9L / 10);
            assertThat(light.meter("cinnabar.values.served") - lightBefore).isEqualTo(KEYS - share);
        });
        long hedges = relay.meter("cinnabar.fetch.hedges");

        wire.hold();

        assertThat(tiers(relay, all)).hasSize(KEYS).containsOnly(Tier.L3);
        assertThat(relay.meter("cinnabar.fetch.hedges")).isGreaterThan(hedges);
    }

    @Test
    void withEveryUpstreamGoneAProxyServesWhatItHoldsAlsoAfterARestart() {
        Embedded relay = cluster.start("relay", relay(AMPLE_CACHE, settings(1, true), root.address()));
        Embedded proxy =
                cluster.start("proxy", proxy(AMPLE_CACHE, relay.address())).awaitIndex(index);
        proxy.get(key(1));
        proxy.get(key(2));
        proxy.awaitIndex(root.write(List.of(put(key(2), "rewritten"))));
        root.stop();
        Embedded late =
                cluster.start("late", proxy(AMPLE_CACHE, relay.address())).awaitIndex(index);
        assertThat(late.get(key(1)).tier())
                .as("a relay goes on feeding its data centre")
                .isEqualTo(Tier.L2);
        assertThatThrownBy(() -> late.get(key(3))).hasMessageContaining("cannot be fetched");
        relay.stop();
        proxy.stop();

        proxy.start();

        assertThat(text(proxy.get(key(1)))).isEqualTo("v1");
        assertThat(text(proxy.get(key(2)))).isEqualTo("rewritten");
        assertThat(proxy.get(key(KEYS))).isNull();
        assertThat(proxy.node()
                        .reads()
                        .list(new ListRequest(new byte[0], 1000, null, false))
                        .join()
                        .items())
                .hasSize(KEYS);
        assertThatThrownBy(() -> proxy.get(key(3))).hasMessageContaining("no upstream is connected");
        assertThat(proxy.status().lagMillis()).isPositive();
    }
}
