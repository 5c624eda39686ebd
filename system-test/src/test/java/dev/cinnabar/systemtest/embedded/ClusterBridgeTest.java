package dev.cinnabar.systemtest.embedded;

import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.LONG_RETENTION;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.bridge.cluster.ClusterSource;
import dev.cinnabar.bridge.sink.Bridge;
import dev.cinnabar.bridge.sink.Overtaken;
import dev.cinnabar.bridge.sink.Target;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.admin.Positions;
import dev.cinnabar.core.counts.CountRow;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.Page;
import dev.cinnabar.core.write.PositionMove;
import dev.cinnabar.core.write.WriteRequest;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class ClusterBridgeTest extends BridgeFixture {
    private static final String PREFIX = "key/";

    private volatile Consumer<String> afterCommit = position -> {};

    @Test
    void twoBridgesThatKeepBeingKilledBringExactlyThePrefix() {
        fillSource();
        root.write(List.of(put(Key.of("key."), "before"), put(Key.of(PREFIX), "first"), put(Key.of("key0"), "after")));
        target.write(List.of(put(Key.of("own"), "kept")));
        Set<String> pages = ConcurrentHashMap.newKeySet();
        afterCommit = position -> {
            if (!position.contains("copying") || !pages.add(position.replaceFirst(".*through=", ""))) return;
            churn();
            if (pages.size() % 2 == 0) throw new Killed();
        };
        var unusedFirst = bridge(PREFIX, false, root.address());
        var unusedSecond = bridge(PREFIX, false, root.address());
        awaitSameKeys();
        assertThat(pages).hasSizeGreaterThan(2);

        for (int i = 0; i < 20; i++) churn();
        root.write(List.of(randomPut(key(7), 2 << 20), put(Key.of("elsewhere"), "no")));
        awaitSameKeys();
        assertThat(contents(target, "").keySet())
                .filteredOn(key -> !key.startsWith(PREFIX.getBytes(UTF_8)))
                .containsExactly(Key.of("own"));
    }

    @Test
    void itMovesToAnotherUpstreamAndNeverShowsHalfATransaction() {
        Embedded replica = cluster.start("replica", EmbeddedCluster.replica(LONG_RETENTION, root.address()));
        List<Wire> wires = List.of(cluster.wireTo(root), cluster.wireTo(replica));
        var torn = new AtomicBoolean();
        afterCommit = position -> {
            if (!Objects.equals(text(target.get(key(1))), text(target.get(key(2))))) torn.set(true);
        };
        var unused = bridge(PREFIX, false, wires.get(0).address(), wires.get(1).address());
        for (int round = 0; round < 40; round++) {
            root.write(List.of(put(key(1), "" + round), put(key(2), "" + round)));
            if (round % 10 != 9) continue;
            awaitSameKeys();
            if (round == 9) wires.get(0).close();
            else wires.get(1).cut();
        }
        assertThat(torn).isFalse();
    }

    @Test
    void aPositionThatTheSourceCannotContinueIsGivenUpOnlyWhenThatIsAskedFor() {
        fill(10, "old");
        Future<?> bridge = bridge(PREFIX, false, root.address());
        awaitSameKeys();
        bridge.cancel(true);
        root.stop();
        root.start().write(List.of(new Op.Delete(key(0)), new Op.Delete(key(9)), put(key(4), "new")));
        target.write(List.of(put(Key.of("own"), "kept")));
        pruneSource();

        assertStops(bridge(PREFIX, false, root.address()), "no longer has the log from index 2", "--recopy");
        assertStops(bridge("other/", true, root.address()), "another --prefix");
        assertStops(bridge(PREFIX, false, target.address()), "holds database");
        assertStops(bridge(PREFIX, true, target.address()), "both lead to database");
        assertThat(text(target.get(key(0)))).isEqualTo("old0");

        var unused = bridge(PREFIX, true, root.address());
        awaitSameKeys();
        assertThat(text(target.get(Key.of("own")))).isEqualTo("kept");
    }

    @Test
    void theSourceCountsTheKeysThatItFeedsAsWatched() {
        var unused = bridge(PREFIX, false, root.address());

        soon().untilAsserted(() -> assertThat(collect(root, CountRow.Watched.class))
                .extracting(watched -> new String(watched.prefix(), UTF_8))
                .containsExactly(PREFIX));
    }

    private Future<?> bridge(String prefix, boolean mayRecopy, Address.Tcp... upstreams) {
        var source = new ClusterSource(
                tap(true, upstreams),
                prefix.getBytes(UTF_8),
                mayRecopy,
                () -> target.status().head().database());
        return run(new Bridge(source, new DirectTarget(), Duration.ZERO));
    }

    private void awaitSameKeys() {
        soon().untilAsserted(() -> {
            assertThat(new DirectTarget().position()).contains("following");
            assertThat(contents(target, PREFIX)).isEqualTo(contents(root, PREFIX));
        });
    }

    /** All but the versions. */
    private static Map<Key, List<Number>> contents(Embedded node, String prefix) {
        var contents = new TreeMap<Key, List<Number>>();
        Page page = node.node()
                .reads()
                .list(ListRequest.firstKeys(prefix.getBytes(UTF_8), 10_000))
                .join();
        for (Page.Listed item : page.items()) {
            var entry = item.entry();
            contents.put(item.key(), List.of(entry.fingerprint(), entry.flags(), entry.deadlineMillis()));
        }
        return contents;
    }

    /** The target root, without HTTP in between. */
    private final class DirectTarget implements Target {
        @Override
        public String position() {
            return target.node().administration().orElseThrow().positions().list().join().stream()
                    .map(Positions.Held::text)
                    .findAny()
                    .orElse("");
        }

        @Override
        public void commit(List<Op> ops, String from, String to) throws Overtaken {
            var request = new WriteRequest(List.of(), ops).moving(new PositionMove("cluster", from, to));
            try {
                target.node().writes().orElseThrow().write(request).join();
            } catch (CompletionException e) {
                if (((CinnabarException) e.getCause()).code() == ErrorCode.CONDITION_FAILED) throw new Overtaken();
                throw e;
            }
            afterCommit.accept(to);
        }

        @Override
        public <E extends Exception> void keys(byte[] prefix, Pages<E> pages) throws Overtaken, E {
            pages.accept(List.copyOf(contents(target, new String(prefix, UTF_8)).keySet()));
        }
    }
}
