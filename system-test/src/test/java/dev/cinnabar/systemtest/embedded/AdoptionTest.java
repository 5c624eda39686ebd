package dev.cinnabar.systemtest.embedded;

import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.AMPLE_CACHE;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.LONG_RETENTION;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.proxy;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.replica;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.relay.RelayNode;
import dev.cinnabar.relay.RelaySettings;
import dev.cinnabar.replica.ReplicaNode;
import dev.cinnabar.replica.ReplicaSettings;
import dev.cinnabar.replication.ring.Delay;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Running nodes that change to another database, whose index is lower than theirs. */
class AdoptionTest extends ClusterFixture {
    private Embedded other;
    private DatabaseId adopted;

    @BeforeEach
    void startOtherRoot() {
        for (int i = 0; i < 3; i++) fill(3, "old" + i + "-");
        other = cluster.start("other", EmbeddedCluster.root(LONG_RETENTION));
        other.write(List.of(put(key(0), "new")));
        adopted = other.status().head().database();
        other.stop();
    }

    private void awaitAdopted(Embedded node) {
        soon().untilAsserted(() -> {
            assertThat(node.status().head())
                    .as(node.name())
                    .isEqualTo(other.status().head());
            assertThat(node.status().problem()).isNull();
        });
    }

    @Test
    void nothingOfTheOldDatabaseOutlastsTheChange() {
        Embedded replica = cluster.start("replica", replica(LONG_RETENTION, root.address()));
        Embedded loyal = cluster.start("loyal", proxy(AMPLE_CACHE, replica.address()));
        awaitEqualToRoot(replica, loyal);
        List<Address.Tcp> both = List.of(root.address(), other.address());
        var adopting = new ReplicaSettings(100, adopted, null, Delay.NONE, null);
        replica.restart((context, peer) -> ReplicaNode.start(context, LONG_RETENTION, both, peer, adopting));
        awaitProblem(replica, "no upstream holds " + adopted);
        loyal.awaitIndex(root.write(List.of(put(key(1), "last"))));
        Head old = root.status().head();
        assertThat(text(loyal.get(key(1)))).isEqualTo("last");
        assertThat(text(replica.get(key(1)))).isEqualTo("last");
        Reads reads = replica.node().reads();
        String cursor =
                reads.list(new ListRequest(new byte[0], 1, null, true)).join().cursor();
        CompletableFuture<Void> waiter = reads.awaitIndex(old.index() + 1, Duration.ofMinutes(2));

        other.start();
        awaitAdopted(replica);

        assertThatThrownBy(waiter::join).hasMessageContaining("changed to another database");
        assertThatThrownBy(reads.list(new ListRequest(new byte[0], 1, cursor, true))::join)
                .hasMessageContaining("comes from database " + old.database());
        assertThat(text(replica.get(key(0)))).isEqualTo("new");
        assertThat(replica.get(key(1))).isNull();
        for (int i = 0; i < 5; i++) other.write(List.of(put(key(1), "newer" + i)));
        awaitAdopted(replica);

        awaitProblem(loyal, "--adopt-database " + adopted);
        assertThat(loyal.status().head()).isEqualTo(old);
        assertThat(text(loyal.get(key(1)))).isEqualTo("last");
        assertThatThrownBy(loyal.node().reads().awaitConsistent(Duration.ofSeconds(1))::join)
                .hasMessageContaining("needs the root");
    }

    @Test
    void aStandbyRelayChangesWithTheActiveOne() {
        var site = new RelaySettings("site", 1, 1, true, true, 1 << 20);
        Embedded first = cluster.start("first", EmbeddedCluster.relay(AMPLE_CACHE, site, root.address()));
        Embedded second =
                cluster.start("second", EmbeddedCluster.relay(AMPLE_CACHE, site, root.address(), first.address()));
        awaitEqualToRoot(first, second);
        List<Address.Tcp> all = List.of(other.address(), first.address(), second.address());
        for (Embedded relay : List.of(first, second))
            relay.restart((context, peer) -> RelayNode.start(context, AMPLE_CACHE, site, all, peer, adopted));

        other.start();

        for (Embedded relay : List.of(first, second)) awaitAdopted(relay);
        soon().untilAsserted(() -> assertThat(List.of(first, second))
                .extracting(relay -> relay.status().details().get("duty"))
                .containsExactlyInAnyOrder("active", "standby"));
        for (Embedded relay : List.of(first, second))
            assertThat(text(relay.get(key(0)))).isEqualTo("new");
    }
}
