package dev.cinnabar.client.cache;

import static dev.cinnabar.client.ScriptedNode.items;
import static dev.cinnabar.client.ScriptedNode.put;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cinnabar.client.CinnabarClient;
import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.client.Position;
import dev.cinnabar.client.ScriptedNode;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class WatchCacheTest {
    private final ScriptedNode node = new ScriptedNode();
    private final CinnabarClient client = CinnabarClient.builder()
            .readFrom(node.url())
            .timeout(Duration.ofMinutes(1))
            .build();
    private final MeterRegistry meters = new SimpleMeterRegistry();
    private final BlockingQueue<Update<Integer>> heard = new LinkedBlockingQueue<>();
    private WatchCache<Integer> cache;

    @BeforeEach
    void start() throws InterruptedException {
        node.answer("/v1/list", 200, items(1, put("p/a", "1", 1))).acceptWatch().line(1);
        cache = WatchCache.<Integer>builder(client, "p/", item -> Integer.valueOf(item.text()))
                .history(3)
                .checkEvery(Duration.ofMillis(10))
                .timeout(Duration.ofMinutes(1))
                .metrics(meters)
                .start();
        cache.subscribe(heard::add);
        assertThat(heard.take().changes()).extracting(Change::key).containsExactly("p/a");
    }

    @AfterEach
    void stop() {
        cache.close();
        client.close();
        node.close();
        assertThat(meters.getMeters()).isEmpty();
    }

    @Test
    void aStateWhoseLargeValueIsOutOfReachIsNeverPublished() throws InterruptedException {
        node.line(2, large("p/big", 2), put("p/a", "2", 2)).line(3, put("p/a", "3", 3));
        node.line(4, large("p/big", 4)).line(5, large("p/big", 5));
        node.answer("/v1/get", 200, items(4, put("p/big", "40", 4)))
                .answer("/v1/get", 200, items(5, put("p/big", "50", 5)));

        Update<Integer> merged = heard.take();
        assertThat(merged.isNetDifference()).isTrue();
        assertThat(merged.snapshot().position()).isEqualTo(at(4));
        assertThat(merged.snapshot().entries()).extracting(Entry::value).containsExactly(3, 40);
        Update<Integer> single = heard.take();
        assertThat(single.isNetDifference()).isFalse();
        assertThat(single.snapshot().get("p/big")).contains(50);
        assertThatThrownBy(() -> cache.snapshotAt(at(3))).hasFieldOrPropertyWithValue("code", Code.GONE);
    }

    @Test
    void recentIndexesCanBeReadExactly() {
        node.line(4, put("p/a", "4", 4)).line(6).line(8, put("p/a", "8", 8)).line(9);
        assertThat(IntStream.rangeClosed(1, 9)
                        .mapToObj(
                                index -> cache.snapshotAt(at(index)).get("p/a").orElseThrow()))
                .containsExactly(1, 1, 1, 4, 4, 4, 4, 8, 8);
        node.line(10, "{'op':'delete','key':'p/a'}");
        assertThat(cache.snapshotAt(at(10)).get("p/a")).isEmpty();
        assertThatThrownBy(() -> cache.snapshotAt(at(3))).hasFieldOrPropertyWithValue("code", Code.GONE);
    }

    @Test
    void neitherAnUndecodableValueNorAForeignKeyLooksAbsent() {
        node.line(2, put("p/a", "two", 2), put("p/b", "2", 2)).line(3, put("p/a", "3", 3));
        Snapshot<Integer> broken = cache.snapshotAt(at(2));
        assertThatThrownBy(() -> broken.get("p/a"))
                .hasFieldOrPropertyWithValue("code", Code.UNDECODABLE)
                .hasCauseInstanceOf(NumberFormatException.class);
        assertThat(broken.undecodable()).extracting(Entry::key).containsExactly("p/a");
        assertThat(broken.get("p/b")).contains(2);
        assertThat(cache.snapshotAt(at(3)).undecodable()).isEmpty();
        assertThatThrownBy(() -> broken.get("a")).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void halfASurrogatePairIsNotTakenForAQuestionMark() {
        node.line(2, put("p/?", "2", 2));
        Snapshot<Integer> snapshot = cache.snapshotAt(at(2));
        String half = "p/\uD83D";
        Stream.<ThrowingCallable>of(
                        () -> snapshot.get(half),
                        () -> snapshot.withPrefix(half),
                        () -> snapshot.range(half, "q"),
                        () -> cache.subscribe(half, heard::add),
                        () -> WatchCache.builder(client, half, Codec.text()))
                .forEach(call -> assertThatThrownBy(call).hasMessageContaining("surrogate"));
    }

    @Test
    void aSlowListenerGetsTheNetDifferenceAndAThrowingOneGoesOn() throws InterruptedException {
        var gate = new CompletableFuture<Void>();
        var slow = new LinkedBlockingQueue<Update<Integer>>();
        var narrow = new LinkedBlockingQueue<Update<Integer>>();
        cache.subscribe(update -> {
            gate.join();
            slow.add(update);
        });
        cache.subscribe("p/b", update -> {
            narrow.add(update);
            throw new AssertionError("a listener's bug");
        });
        for (int index = 2; index <= 300; index++) {
            node.line(index, put("p/a", "" + index, index));
            if (index % 100 == 0)
                while (heard.take().snapshot().position().index() < index)
                    assertThat(slow).isEmpty();
        }
        node.line(301, put("p/a", "301", 301), put("p/b", "301", 301));
        cache.snapshotAt(at(301));
        assertThat(narrow.take().changes()).isEmpty();
        assertThat(narrow.take().changes()).extracting(Change::key).containsExactly("p/b");

        gate.complete(null);
        assertThat(slow.take().snapshot().position()).isEqualTo(at(1));
        Update<Integer> leap = slow.take();
        assertThat(leap.isNetDifference()).isTrue();
        assertThat(leap.changes())
                .extracting(change -> change.before().map(Entry::value) + " to "
                        + change.after().orElseThrow().value())
                .containsExactly("Optional[1] to 301", "Optional.empty to 301");
        assertThat(counted("listener.overflows")).isOne();
        assertThat(counted("listener.failures")).isPositive();
    }

    @Test
    void aCheckRepairsAndCountsWhatTheWatchMissed() throws InterruptedException {
        String source = items(2, put("p/b", "2", 2));
        node.line(2)
                .answer("keys", 200, source)
                .answer("/v1/list", 200, source)
                .acceptWatch()
                .line(2);

        Update<Integer> repair = heard.take();
        assertThat(repair.changes())
                .extracting(Change::toString)
                .containsExactly("deleted \"p/a\" at version 1", "added \"p/b\" at version 2");
        assertThat(counted("checks", "result", "mismatch")).isOne();
        assertThat(counted("resyncs", "cause", "mismatch")).isOne();
        node.line(3, put("p/b", "3", 3));
        assertThat(cache.snapshotAt(at(3)).get("p/b")).contains(3);
    }

    @Test
    void aCacheWhoseClientIsClosedSaysSoInsteadOfGoingStale() {
        client.close();
        await().untilAsserted(
                        () -> assertThatThrownBy(cache::snapshot).hasFieldOrPropertyWithValue("code", Code.CLOSED));
    }

    private double counted(String meter, String... tags) {
        return meters.get("cinnabar.watch.cache." + meter)
                .tags("cache", "p/")
                .tags(tags)
                .counter()
                .count();
    }

    private static String large(String key, long version) {
        return "{'op':'put','key':'%s','version':%d,'flags':0,'size':70000}".formatted(key, version);
    }

    private static Position at(long index) {
        return new Position(ScriptedNode.DATABASE, index);
    }
}
