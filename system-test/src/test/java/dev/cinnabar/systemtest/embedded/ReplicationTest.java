package dev.cinnabar.systemtest.embedded;

import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.AMPLE_CACHE;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.LONG_RETENTION;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.proxy;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.relay;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.replica;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.relay.RelaySettings;
import dev.cinnabar.store.state.Retention;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ReplicationTest extends ClusterFixture {
    private static final RelaySettings NO_LOG = new RelaySettings("site", 1, 2, true, true, 0);

    private static List<Op> megabytes(int from, int count) {
        return IntStream.range(from, from + count)
                .mapToObj(number -> put(key(number), "%08d".formatted(number).repeat(1 << 17)))
                .toList();
    }

    @Test
    void aChainTakesItsCopiesUnderWritesAndBrokenConnections() {
        root.write(megabytes(1000, 30));
        fill(1000, "old");
        // At the rate below, these keep the first copy going for a few seconds.
        for (int number = 2000; number < 2008; number++)
            root.write(List.of(Op.Put.of(key(number), noise(number, 1 << 20), 0, Entry.NO_DEADLINE)));
        Wire wire = cluster.wireTo(root);
        Embedded first = cluster.start("first", with(copyingAt(3 << 20), replica(LONG_RETENTION, wire.address())));
        soon().until(() -> first.meter("cinnabar.copy.bytes") > 0);
        wire.hold();
        wire.cut();
        assertThat(first.status().head()).as("a state, when the copy was cut").isNull();
        wire.release();
        Embedded second = cluster.start("second", replica(LONG_RETENTION, first.address()));
        Embedded relay = cluster.start("relay", relay(AMPLE_CACHE, NO_LOG, second.address()));
        Embedded proxy = cluster.start("proxy", proxy(AMPLE_CACHE, relay.address()));
        var random = new Random(1);
        soon().pollInterval(Duration.ofMillis(1)).until(() -> {
            root.write(List.of(
                    put(key(random.nextInt(500)), "v" + random.nextInt()),
                    new Op.Delete(key(500 + random.nextInt(500)))));
            return proxy.status().head() != null;
        });

        awaitEqualToRoot(first, second, relay, proxy);
        for (int number = 0; number < 1030; number += 7)
            assertThat(text(proxy.get(key(number)))).isEqualTo(text(root.get(key(number))));
    }

    @Test
    void aNodeWithoutItsFirstCopyRefusesReads() {
        root.stop();
        Embedded replica = cluster.start("replica", replica(LONG_RETENTION, root.address()));

        assertThatThrownBy(() -> replica.get(key(1))).hasMessageContaining("no full copy");
        assertThat(replica.status().notReady()).isNotNull();
        awaitProblem(replica, "nothing answers");
    }

    @Test
    void aRestartedReplicaGoesOnFromItsIndexAlsoThroughAHugeTransaction() {
        Embedded replica = cluster.start("replica", replica(LONG_RETENTION, root.address()))
                .awaitIndex(fill(10, "a"));
        long logFrom = replica.status().logFrom();
        replica.stop();
        fill(10, "b");
        root.write(megabytes(100, 40));

        replica.start();
        root.write(megabytes(200, 20));

        awaitEqualToRoot(replica);
        assertThat(replica.status().logFrom()).as("it took no new copy").isEqualTo(logFrom);
    }

    @Test
    void aProxyBehindEveryLogTakesAFreshCopyAndKeepsItsCache() {
        root.restart(EmbeddedCluster.root(Retention.NONE));
        Embedded proxy =
                cluster.start("proxy", proxy(AMPLE_CACHE, root.address())).awaitIndex(fill(10, "a"));
        proxy.get(key(1));
        proxy.get(key(2));
        proxy.stop();
        long index = root.write(List.of(put(key(2), "changed")));
        soon().until(() -> root.status().logFrom() > index);

        proxy.start().awaitIndex(index);

        assertThat(proxy.get(key(1)).tier()).isEqualTo(Tier.L1);
        assertThat(text(proxy.get(key(2)))).isEqualTo("changed");
        awaitEqualToRoot(proxy);
    }

    @Test
    void aRelayPassesThroughTheLogThatItNoLongerKeeps() {
        Embedded relay = cluster.start("relay", relay(AMPLE_CACHE, NO_LOG, root.address()));
        Embedded proxy =
                cluster.start("proxy", proxy(AMPLE_CACHE, relay.address())).awaitIndex(fill(10, "a"));
        proxy.get(key(1));
        proxy.stop();
        long index = fill(10, "b");
        soon().until(() -> relay.status().logFrom() > index);

        proxy.start().awaitIndex(index);

        assertThat(proxy.get(key(1)))
                .as("only the log would have replaced the held value")
                .extracting(ClusterFixture::text, Item::tier)
                .containsExactly("b1", Tier.L1);
    }

    @Test
    void aListingAtAnOldIndexIsAnsweredFromHistoryUntilThatIsPruned() {
        Embedded replica = cluster.start("replica", replica(LONG_RETENTION, root.address()));
        Embedded proxy =
                cluster.start("proxy", proxy(AMPLE_CACHE, replica.address())).awaitIndex(fill(10, "old"));
        Reads reads = proxy.node().reads();
        var second = new ListRequest(
                new byte[0],
                1,
                reads.list(new ListRequest(new byte[0], 1, null, false)).join().cursor(),
                true);
        long index = fill(10, "new");
        proxy.awaitIndex(index);

        assertThat(reads.list(second).join().items().get(0).value())
                .asString(UTF_8)
                .isEqualTo("old1");

        replica.restart(replica(Retention.NONE, root.address()));
        soon().until(() ->
                replica.status().historyFrom() == index && proxy.status().upstream() != null);
        assertThatThrownBy(reads.list(second)::join).hasMessageContaining("no longer keeps it");
    }

    @Test
    void anotherDatabaseIsRefusedAndTheNodeServesItsOwn() {
        Embedded replica = cluster.start("replica", replica(LONG_RETENTION, root.address()))
                .awaitIndex(fill(1, "ours"));
        Head before = replica.status().head();
        Embedded other = cluster.start("other", EmbeddedCluster.root(LONG_RETENTION));
        for (int i = 0; i < 3; i++) other.write(List.of(put(key(0), "theirs" + i)));

        replica.restart(replica(LONG_RETENTION, other.address()));

        awaitProblem(replica, "holds database");
        assertThat(replica.status().head()).isEqualTo(before);
        assertThat(text(replica.get(key(0)))).isEqualTo("ours0");
    }

    @Test
    void aDivergedHistoryIsRefused() throws IOException {
        fill(1, "common");
        root.stop();
        try (Stream<Path> files = Files.walk(root.data())) {
            for (Path file : files.toList())
                Files.copy(file, temp.resolve("fork").resolve(root.data().relativize(file)));
        }
        root.start();
        Embedded fork = cluster.start("fork", EmbeddedCluster.root(LONG_RETENTION));
        Embedded replica = cluster.start("replica", replica(LONG_RETENTION, root.address()))
                .awaitIndex(fill(1, "ours"));
        Head before = replica.status().head();
        fork.write(List.of(put(key(0), "theirs")));

        replica.restart(replica(LONG_RETENTION, fork.address()));
        awaitProblem(replica, "another history");
        assertThat(replica.meter("cinnabar.diverged.upstreams")).isOne();
        assertThat(replica.meter("cinnabar.upstream.rejections")).isZero();
        fork.write(List.of(put(key(0), "theirs again")));
        awaitProblem(replica, "history differs");
        assertThat(replica.meter("cinnabar.upstream.rejections")).isPositive();

        assertThat(replica.status().head()).isEqualTo(before);
    }

    @Test
    void replicasThatListEachOtherAndThemselvesStillFollowTheRoot() {
        Embedded first = cluster.start("first", replica(LONG_RETENTION, root.address()));
        Embedded second = cluster.start("second", replica(LONG_RETENTION, first.address()))
                .awaitIndex(fill(1, "a"));
        root.stop();
        first.restart(replica(LONG_RETENTION, first.address(), second.address(), root.address()));
        soon().until(() -> first.status().upstream() != null || second.status().upstream() != null);

        root.start();
        fill(1, "b");

        awaitEqualToRoot(first, second);
    }

    @Test
    void aConsistentReadWaitsForTheRootAndLagShowsAnOutage() {
        Wire wire = cluster.wireTo(root);
        Embedded replica = cluster.start("replica", replica(LONG_RETENTION, wire.address()));
        Embedded relay = cluster.start("relay", relay(AMPLE_CACHE, NO_LOG, replica.address()));
        Embedded proxy =
                cluster.start("proxy", proxy(AMPLE_CACHE, relay.address())).awaitIndex(fill(1, "old"));
        long writtenMillis = System.currentTimeMillis();
        soon().until(() -> proxy.status().lagMillis() != null);
        soon().until(() -> System.currentTimeMillis() - proxy.status().lagMillis() > writtenMillis + 1000);
        Reads reads = proxy.node().reads();

        wire.hold();
        fill(1, "new");

        assertThatThrownBy(reads.awaitConsistent(Duration.ofMillis(300))::join).hasMessageContaining("root");
        assertThat(text(proxy.get(key(0)))).isEqualTo("old0");
        soon().until(() -> proxy.status().lagMillis() > 2000);
        wire.release();
        soon().ignoreExceptions()
                .untilAsserted(
                        () -> reads.awaitConsistent(Duration.ofSeconds(5)).join());
        assertThat(text(proxy.get(key(0)))).isEqualTo("new0");
    }

    @Test
    void junkOnThePeerPortIsClosedAndHarmsNobody() throws IOException {
        Embedded replica = cluster.start("replica", replica(LONG_RETENTION, root.address()));
        try (var socket = new Socket(root.address().host(), root.address().port())) {
            socket.setSoTimeout(60_000);
            socket.getOutputStream().write("GET / HTTP/1.1\r\n\r\n".getBytes(UTF_8));
            assertThat(socket.getInputStream().read()).isEqualTo(-1);
        }
        fill(1, "a");
        awaitEqualToRoot(replica);
    }
}
