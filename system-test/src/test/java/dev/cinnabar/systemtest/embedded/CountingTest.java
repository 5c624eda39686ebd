package dev.cinnabar.systemtest.embedded;

import static dev.cinnabar.systemtest.embedded.ClusterFixture.soon;
import static dev.cinnabar.systemtest.embedded.ClusterFixture.with;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.AMPLE_CACHE;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.LONG_RETENTION;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.proxy;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.relay;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.replica;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.root;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.counts.CountFeed;
import dev.cinnabar.core.counts.CountRow;
import dev.cinnabar.core.counts.CountRow.Span;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.relay.RelaySettings;
import dev.cinnabar.replication.ReplicationSettings;
import dev.cinnabar.replication.counts.CountSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Counts of reads on their way up a tree of real nodes, with the test as the collector. */
class CountingTest {
    private static final CountSettings OFTEN = CountSettings.DEFAULT.every(Duration.ofMillis(100));
    private static final ReplicationSettings COUNTING = ReplicationSettings.DEFAULT.counting(OFTEN);
    private static final Key A = Key.of("a");
    private static final Key B = Key.of("b");

    private final List<CountRow> collected = new ArrayList<>();
    private EmbeddedCluster cluster;
    private Embedded root;
    private long index;

    @BeforeEach
    void startRoot(@TempDir Path directory) {
        cluster = new EmbeddedCluster(directory, 1 << 20);
        root = cluster.start("root", with(COUNTING, root(LONG_RETENTION)));
        index = root.write(List.of(
                Op.Put.of(A, new byte[3], 0, Entry.NO_DEADLINE), Op.Put.of(B, new byte[5], 0, Entry.NO_DEADLINE)));
    }

    @AfterEach
    void stop() {
        cluster.close();
    }

    @Test
    void everyRolesReadsArriveOnceUnderItsSite() {
        Embedded replica = start("replica", COUNTING, replica(LONG_RETENTION, root.address()));
        var ams = new RelaySettings("ams", 1, 2, true, true, 1 << 20);
        Embedded relay = start("relay", COUNTING, relay(AMPLE_CACHE, ams, replica.address()));
        Embedded proxy = start("proxy", COUNTING, proxy(AMPLE_CACHE, relay.address()));
        start("bystander", COUNTING, proxy(AMPLE_CACHE, relay.address()));

        for (Embedded node : List.of(root, replica, relay, proxy)) node.get(A);
        proxy.get(Key.of("absent"));
        var everything = new ListRequest(new byte[0], 10, null, true);
        proxy.node().reads().list(everything).join();
        proxy.node().reads().uncounted().list(everything).join();
        proxy.node().reads().list(new ListRequest(new byte[0], 10, null, false)).join();
        replica.node().reads().history().orElseThrow().read(List.of(B), index).join();
        proxy.node().reads().watchBegan("dns/".getBytes(UTF_8));
        proxy.node().reads().watchEnded("dns/".getBytes(UTF_8));

        collectUpToNow("root", "replica", "relay", "proxy", "bystander");
        assertThat(reads()).isEqualTo(Map.of("default a", 2L, "default b", 1L, "ams a", 3L, "ams b", 1L));
        assertThat(rows(CountRow.KeyReads.class))
                .allSatisfy(row -> assertThat(row.size()).isEqualTo(row.key().equals(A) ? 3 : 5));
        assertThat(rows(CountRow.AbsentReads.class)).extracting("reads").containsExactly(1L);
        assertThat(rows(CountRow.Watched.class))
                .extracting(watched -> new String(watched.prefix(), UTF_8))
                .containsExactly("dns/");
        assertThat(List.of("root", "replica", "relay", "proxy")).noneMatch(this::hasHole);
    }

    @Test
    void failoversAndRestartsNeitherLoseNorRepeatARead() {
        List<Embedded> replicas = List.of(
                start("one", COUNTING, replica(LONG_RETENTION, root.address())),
                start("two", COUNTING, replica(LONG_RETENTION, root.address())));
        Embedded proxy = start(
                "proxy",
                COUNTING,
                proxy(AMPLE_CACHE, replicas.get(0).address(), replicas.get(1).address()));
        for (Embedded victim : List.of(replicas.get(0), replicas.get(1), root, proxy)) {
            for (int i = 0; i < 10; i++) proxy.get(A);
            victim.stop();
            if (proxy.isRunning()) proxy.get(A);
            victim.start().awaitIndex(index);
        }

        collectUpToNow("root", "one", "two", "proxy");
        soon().until(() ->
                collect() && List.of("root", "one", "two", "proxy").stream().noneMatch(this::hasHole));
        assertThat(reads()).isEqualTo(Map.of("default a", 43L));
        assertThat(spans("proxy")).extracting(Span::kind).containsOnly(Span.Kind.COUNTED, Span.Kind.STOPPED);
    }

    @Test
    void aCrashAndANodeThatDoesNotCountShowAsGaps() throws IOException {
        var off = new CountSettings(false, "lab", OFTEN.interval(), OFTEN.spoolBytes());
        Embedded silent = start("off", COUNTING.counting(off), replica(LONG_RETENTION, root.address()));
        Embedded old = start(
                "old", new ReplicationSettings(2, COUNTING.copies(), null, OFTEN), proxy(AMPLE_CACHE, root.address()));
        Embedded below = start("below", COUNTING, proxy(AMPLE_CACHE, silent.address()));
        silent.get(A);
        below.get(B);
        below.stop();
        Files.delete(below.data().resolve("counts/stopped"));
        below.start();

        collectUpToNow("off", "old", "below");
        assertThat(reads()).isEqualTo(Map.of("default b", 1L));
        assertThat(spans("off")).extracting(Span::kind).containsOnly(Span.Kind.UNCOUNTED);
        assertThat(spans("old")).extracting(Span::kind).containsOnly(Span.Kind.UNCOUNTED);
        assertThat(hasHole("below")).isTrue();
        soon().until(() ->
                String.valueOf(old.status().details().get("counts_problem")).contains("peer protocol 3"));
    }

    private Embedded start(String name, ReplicationSettings settings, Embedded.Starter starter) {
        return cluster.start(name, with(settings, starter)).awaitIndex(index);
    }

    private void collectUpToNow(String... nodes) {
        long now = System.currentTimeMillis();
        for (String node : nodes) {
            soon().until(() -> collect() && spans(node).stream().anyMatch(span -> span.toMillis() > now));
        }
    }

    private boolean collect() {
        CountFeed feed = root.node().counts().orElseThrow();
        for (Optional<CountBatch> next = feed.next().join();
                next.isPresent();
                next = feed.next().join()) {
            assertThat(feed.next().join()).isEqualTo(next);
            collected.addAll(next.get().rows());
            feed.acknowledge(next.get().sender(), next.get().number()).join();
        }
        return true;
    }

    private Map<String, Long> reads() {
        return rows(CountRow.KeyReads.class).stream()
                .collect(Collectors.toMap(
                        row -> row.site() + " " + new String(row.key().bytes(), UTF_8),
                        CountRow.KeyReads::reads,
                        Long::sum));
    }

    private boolean hasHole(String node) {
        long covered = spans(node).get(0).sinceMillis();
        for (Span span : spans(node)) {
            if (span.fromMillis() > covered) return true;
            covered = Math.max(covered, span.toMillis());
        }
        return false;
    }

    private List<Span> spans(String node) {
        return rows(Span.class).stream()
                .filter(span -> span.name().equals(node))
                .sorted(Comparator.comparingLong(Span::fromMillis))
                .toList();
    }

    private <T extends CountRow> List<T> rows(Class<T> kind) {
        return collected.stream().filter(kind::isInstance).map(kind::cast).toList();
    }
}
