package dev.cinnabar.systemtest;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.client.CinnabarClient;
import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.client.Freshness;
import dev.cinnabar.client.Item;
import dev.cinnabar.client.Position;
import dev.cinnabar.client.Transaction;
import dev.cinnabar.client.cache.Change;
import dev.cinnabar.client.cache.Codec;
import dev.cinnabar.client.cache.Entry;
import dev.cinnabar.client.cache.Snapshot;
import dev.cinnabar.client.cache.Update;
import dev.cinnabar.client.cache.WatchCache;
import dev.cinnabar.core.Role;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.systemtest.embedded.Wire;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** One cache and one listener live through every fault in turn, and must equal the source after each. */
@Sandboxed
class WatchCacheIT {
    private static final String PREFIX = "c/";
    private static final String COUNTER = PREFIX + "counter";
    /** Too long for a watch event. */
    private static final int LARGE_BYTES = 70_000;

    private final Network network = new Network("wire", 1);
    private final MeterRegistry meters = new SimpleMeterRegistry();
    private final Map<String, Item> heard = new ConcurrentHashMap<>();
    private final List<String> inexact = new CopyOnWriteArrayList<>();

    private Cluster cluster;
    private List<Wire> wires;
    private CinnabarClient writer;
    private WatchCache<Item> cache;
    private int count;

    @AfterEach
    void stop() {
        network.close();
    }

    @Test
    void equalsItsSourceAfterDroppedConnectionsALeaderKillAPrunedLogAndARestore(Sandbox sandbox) {
        cluster = Cluster.plan(sandbox, 3);
        cluster.roots().forEach(root -> root.flag("--log-size", "1MB"));
        cluster.startRoots();
        wires = cluster.roots().stream()
                .map(root -> new Wire(network, root.http().address()))
                .toList();
        String[] members =
                cluster.roots().stream().map(root -> root.http().url()).toArray(String[]::new);
        String[] wired = wires.stream().map(wire -> "http://" + wire.address()).toArray(String[]::new);
        try (var direct = CinnabarClient.builder()
                        .writeTo(members)
                        .timeout(Sandbox.PATIENCE)
                        .build();
                var faulty = CinnabarClient.builder()
                        .readFrom(wired)
                        .timeout(Sandbox.PATIENCE)
                        .build();
                var mirror = WatchCache.builder(faulty, PREFIX, Codec.raw())
                        .checkEvery(Duration.ofMillis(200))
                        .timeout(Sandbox.PATIENCE)
                        .metrics(meters)
                        .start()) {
            writer = direct;
            cache = mirror;
            cache.subscribe(this::hear);

            droppedConnections();
            aLeaderKill();
            sandbox.cinnabar(
                            "backup", "backup", "--url", cluster.leader().http().url())
                    .run()
                    .succeeded();
            Map<String, Item> backedUp = source();
            aPrunedLog();
            aRestore(sandbox, backedUp);

            Wait.until("a check has passed", () -> counted("checks", "result", "match") > 0);
            assertThat(counted("checks", "result", "mismatch")).isZero();
        }
    }

    private void droppedConnections() {
        for (int round = 0; round < 4; round++) {
            advance(5);
            wires.forEach(Wire::cut);
        }
        assertMirrored();
        assertThat(counted("resyncs", "cause", "gap")).isZero();
    }

    private void aLeaderKill() {
        NodeProcess leader = cluster.leader();
        var kill = CompletableFuture.runAsync(leader::kill);
        while (!kill.isDone()) advance(1);
        kill.join();
        advance(5);
        assertMirrored();
        assertThat(counted("resyncs", "cause", "gap")).isZero();
    }

    private void aPrunedLog() {
        wires.forEach(Wire::hold);
        long missed = writer.delete(PREFIX + "small-0").index();
        // Past the log on disk and its tail in memory too, which leaves out large values.
        var filler = new byte[60_000];
        for (int round = 0; round < 6; round++) {
            new Random(round).nextBytes(filler);
            var megabyte = Transaction.builder();
            for (int n = 0; n < 17; n++) megabyte.put("filler/" + n, filler);
            writer.commit(megabyte.build());
        }
        for (NodeProcess root : cluster.roots()) {
            if (root.isRunning())
                Wait.until(root + " prunes", () -> root.status().get("log_from").asLong() > missed + 1);
        }
        wires.forEach(Wire::cut);
        wires.forEach(Wire::release);
        assertMirrored();
        assertThat(counted("resyncs", "cause", "gap")).isOne();
        advance(3);
        assertMirrored();
    }

    private void aRestore(Sandbox sandbox, Map<String, Item> backedUp) {
        Position old = cache.snapshot().position();
        cluster.roots().forEach(NodeProcess::kill);
        assertThat(cache.snapshot().get(COUNTER).map(Item::text)).contains("" + count);
        sandbox.cinnabar("restore", "backup", "--data", "restored").run().succeeded();
        sandbox.node(Role.ROOT, "restored")
                .flag("--http", cluster.roots().get(1).http().address())
                .start();

        assertThat(source()).isEqualTo(backedUp);
        assertMirrored();
        assertThat(cache.snapshot().position().database()).isNotEqualTo(old.database());
        assertThatThrownBy(() -> cache.snapshot(Freshness.atLeast(old)))
                .isInstanceOfSatisfying(
                        CinnabarClientException.class, e -> assertThat(e.code()).isEqualTo(Code.WRONG_DATABASE));
        count = Integer.parseInt(requireNonNull(backedUp.get(COUNTER)).text());
        advance(3);
        assertMirrored();
    }

    /** Counts up by compare-and-set, which fails if a read is stale or if a write that was sent twice is taken twice. */
    private void advance(int steps) {
        for (int step = 0; step < steps; step++) {
            Optional<Item> counter = writer.get(COUNTER);
            assertThat(counter.map(Item::text).orElse("0")).isEqualTo("" + count);
            count++;
            var next = Transaction.builder()
                    .ifVersion(COUNTER, counter.map(Item::version).orElse(0L))
                    .put(COUNTER, "" + count)
                    .put(PREFIX + "large", count + " ".repeat(LARGE_BYTES))
                    .put(PREFIX + "small-" + count % 5, "" + count);
            if (count % 5 != 4) next.delete(PREFIX + "small-" + (count + 1) % 5);
            writer.commit(next.build());
        }
    }

    private void hear(Update<Item> update) {
        for (Change<Item> change : update.changes()) {
            Item before = change.after().isPresent()
                    ? heard.put(change.key(), change.after().get().value())
                    : heard.remove(change.key());
            if (!Optional.ofNullable(before).equals(change.before().map(Entry::value)))
                inexact.add("out of turn: " + change);
        }
        Snapshot<Item> snapshot = update.snapshot();
        if (!snapshot.get(COUNTER)
                .map(Item::text)
                .equals(snapshot.get(PREFIX + "large").map(item -> item.text().strip()))) {
            inexact.add("part of a transaction: " + update);
        }
    }

    private void assertMirrored() {
        Map<String, Item> source = source();
        assertThat(cache.snapshot(Freshness.consistent()).entries().stream()
                        .collect(Collectors.toMap(Entry::key, Entry::value)))
                .isEqualTo(source);
        Wait.until("the listener has heard it all", () -> heard.equals(source));
        assertThat(inexact).isEmpty();
    }

    private Map<String, Item> source() {
        return writer.list(PREFIX, Freshness.consistent()).asList().stream()
                .collect(Collectors.toMap(Item::key, item -> item));
    }

    private double counted(String meter, String... tags) {
        return meters.get("cinnabar.watch.cache." + meter).tags(tags).counter().count();
    }
}
