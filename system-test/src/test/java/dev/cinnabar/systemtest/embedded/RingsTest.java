package dev.cinnabar.systemtest.embedded;

import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.AMPLE_CACHE;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.LONG_RETENTION;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.proxy;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.relay;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.replica;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.Log;
import dev.cinnabar.core.read.Step;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.core.rollout.RolloutOrder;
import dev.cinnabar.relay.RelaySettings;
import dev.cinnabar.replica.ReplicaNode;
import dev.cinnabar.replica.ReplicaSettings;
import dev.cinnabar.replication.ring.Delay;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.state.Retention;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The delay is an hour. It passes when a test adds an hour to the time that the ring hears from the root. */
class RingsTest extends ClusterFixture {
    private static final Duration DELAY = Duration.ofHours(1);
    private static final RelaySettings SITE = new RelaySettings("site", 1, 2, true, true, 1 << 30);
    private static final Retention NO_LOG = new Retention(Duration.ZERO, Duration.ZERO, 0);

    private volatile boolean hourHasPassed;
    private volatile RolloutNews heard;

    @Test
    void theLogWaitsOnTheRingsOwnDiskAndThatIsNoLag() {
        Embedded ring = cluster.start("ring", delayed(EngineKind.LMDB, root.address()));
        Embedded proxy = cluster.start("proxy", proxy(AMPLE_CACHE, ring.address()));
        soon().until(() -> proxy.status().head() != null);
        byte[] large = noise(1, 3 << 20);
        root.write(List.of(put(key(0), large)));
        long last = root.write(List.of(put(key(0), "small")));

        awaitCurrent(proxy);
        assertThat(index(ring)).isZero();
        assertThat(ring.meter("cinnabar.waiting.transactions")).isEqualTo(2);
        assertThatThrownBy(proxy.node().reads().awaitConsistent(Duration.ofSeconds(5))::join)
                .hasMessageContaining("not possible in a delayed ring");

        ring.stop();
        root.restart(EmbeddedCluster.root(NO_LOG));
        soon().until(() -> root.status().logFrom() > last);
        order(new RolloutOrder.Release(1));
        ring.start();
        assertThat(proxy.awaitIndex(1).get(key(0)).value()).isEqualTo(large);

        hourHasPassed = true;
        awaitEqualToRoot(ring, proxy);
        assertThat(ring.meter("cinnabar.copy.bytes")).isZero();
    }

    @Test
    void whatWasHeldPassesAtOnceAlsoOnNodesThatCatchUpLater() {
        hourHasPassed = true;
        long good = fill(2, "good");
        Embedded ring = cluster.start("ring", delayed(root.address()));
        Embedded chained = cluster.start("chained", replica(LONG_RETENTION, ring.address()));
        Embedded relay = cluster.start("relay", relay(AMPLE_CACHE, SITE, ring.address()));
        Embedded late = cluster.start("late", proxy(AMPLE_CACHE, relay.address()));
        awaitEqualToRoot(chained, late);
        late.stop();

        order(new RolloutOrder.Hold(""));
        soon().until(() -> heard.state().isHeld());
        long bad = root.write(List.of(put(key(0), "bad"), put(key(9), noise(2, 2 << 20))));
        // More than a follower's window, so the step arrives in many batches.
        for (int i = 0; i < 6; i++) root.write(List.of(put(key(1), noise(i, 1 << 20))));
        root.write(List.of(put(key(2), noise(3, 2 << 20))));
        long revert = root.write(List.of(put(key(0), "good0"), new Op.Delete(key(9))));
        awaitCurrent(relay);
        assertThat(index(ring)).isEqualTo(good);
        order(new RolloutOrder.Resume());
        awaitEqualToRoot(ring, chained, relay);
        late.start();
        relay.restart(relay(AMPLE_CACHE, SITE, ring.address()));
        awaitEqualToRoot(late);

        for (Embedded node : List.of(ring, chained, relay, late)) {
            assertThat(stepsAfter(node, good)).as(node.name()).singleElement().satisfies(step -> {
                assertThat(step.index()).isEqualTo(revert);
                assertThat(step.events().stream().map(event -> event.op().key() + "@" + event.index()))
                        .containsExactly(
                                key(0) + "@" + revert, key(1) + "@" + (revert - 2), key(2) + "@" + (revert - 1));
            });
            assertThat(node.get(key(2)).value()).isEqualTo(noise(3, 2 << 20));
        }
        // A watcher from a canary has seen the bad write.
        assertThat(stepsAfter(relay, bad).get(0).events()).contains(new Step.Event(new Op.Delete(key(9)), revert));
        assertThatThrownBy(() -> stepsAfter(late, bad)).hasMessageContaining("list again");
    }

    @Test
    void failoverNeverLeavesTheRingButEndingTheDelayDoes() {
        Embedded ring = cluster.start("ring", delayed(root.address()));
        Address.Tcp[] both = {root.address(), ring.address()};
        Embedded first = cluster.start("first", relay(AMPLE_CACHE, SITE, both));
        Embedded second =
                cluster.start("second", relay(AMPLE_CACHE, SITE, root.address(), ring.address(), first.address()));
        Embedded proxy = cluster.start("proxy", proxy(AMPLE_CACHE, both));
        Embedded chained = cluster.start("chained", replica(LONG_RETENTION, both));
        Embedded[] below = {first, second, proxy, chained};
        awaitEqualToRoot(below);
        fill(1, "not due");
        awaitCurrent(proxy);

        ring.stop();
        proxy.restart(proxy(AMPLE_CACHE, both));

        awaitProblem(proxy, "is ahead of this node's ring");
        awaitProblem(chained, "is ahead of this node's ring");
        soon().until(() -> first.status().lagMillis() > 1000 && second.status().lagMillis() > 1000);
        for (Embedded node : below) assertThat(index(node)).as(node.name()).isZero();

        ring.restart(replica(LONG_RETENTION, root.address()));
        awaitEqualToRoot(below);
    }

    @Test
    void aNewReplicaReplaysTheLogAsFarAsItIsDue() {
        long released = root.write(List.of(put(key(0), noise(1, 2 << 20))));
        fill(1, "not due");
        order(new RolloutOrder.Release(released));

        Embedded ring = cluster.start("ring", delayed(root.address())).awaitIndex(released);

        awaitCurrent(ring);
        assertThat(ring.get(key(0)).value()).isEqualTo(noise(1, 2 << 20));
    }

    @Test
    void aCopyIsNotServedUntilItIsDueNorWithinAStep() {
        root.restart(EmbeddedCluster.root(NO_LOG));
        long bad = fill(2, "bad");
        soon().until(() -> root.status().logFrom() > bad);
        root.restart(EmbeddedCluster.root(LONG_RETENTION));
        Embedded ring = cluster.start("ring", delayed(root.address()));
        awaitProblem(ring, "is not served before it is due: in ");

        order(new RolloutOrder.Hold(""));
        awaitProblem(ring, "the rings are held");
        ring.stop();
        long revert = fill(3, "good");
        order(new RolloutOrder.Resume());
        hourHasPassed = true;
        ring.start();

        awaitEqualToRoot(ring);
        assertThat(ring.status().logFrom()).as("the first state that it served").isEqualTo(revert + 1);
        assertThat(text(ring.get(key(2)))).isEqualTo("good2");
    }

    @Test
    void aReplicaThatHasFallenOffTheLogServesItsOldStateUntilItsCopyIsDue() {
        root.restart(EmbeddedCluster.root(NO_LOG));
        hourHasPassed = true;
        fill(1, "old");
        Embedded ring = cluster.start("ring", delayed(root.address()));
        awaitEqualToRoot(ring);
        ring.stop();
        hourHasPassed = false;
        long last = fill(1, "new");
        soon().until(() -> root.status().logFrom() > last);

        awaitProblem(ring.start(), "is not served before it is due");
        assertThat(text(ring.get(key(0)))).isEqualTo("old0");

        hourHasPassed = true;
        awaitEqualToRoot(ring);
    }

    @Test
    void tooMuchForOneStepWaitsForARelease() {
        hourHasPassed = true;
        Embedded ring = cluster.start("ring", delayed(root.address()));
        awaitEqualToRoot(ring);
        order(new RolloutOrder.Hold(""));
        soon().until(() -> heard.state().isHeld());
        // Equal values are cheap to send, and each counts in full towards what may wait.
        byte[] large = noise(1, 17 << 20);
        IntStream.range(0, 6).forEach(number -> root.write(List.of(put(key(number), large))));

        awaitProblem(ring, "fills --log-size");
        order(new RolloutOrder.Resume());
        awaitProblem(ring, "`cinnabar rollout release 6`");
        assertThat(index(ring)).isZero();

        order(new RolloutOrder.Release(6));
        awaitEqualToRoot(ring);
        soon().until(() -> ring.status().problem() == null);
    }

    private Embedded.Starter delayed(Address.Tcp upstream) {
        return delayed(EngineKind.ROCKSDB, upstream);
    }

    private Embedded.Starter delayed(EngineKind engine, Address.Tcp upstream) {
        var delay = new Delay(DELAY, 0, (news, rootIndex) -> {
            heard = news;
            return new RolloutNews(news.state(), news.asOfMillis() + (hourHasPassed ? DELAY.toMillis() : 0));
        });
        return (context, peer) -> ReplicaNode.start(
                context, LONG_RETENTION, List.of(upstream), peer, new ReplicaSettings(100, null, engine, delay, null));
    }

    private void order(RolloutOrder order) {
        soon().ignoreExceptions()
                .until(() -> root.node()
                                .administration()
                                .orElseThrow()
                                .rollout()
                                .order(order)
                                .join()
                        != null);
    }

    /** Until the node says that it has all that was due at some time after this call. */
    private static void awaitCurrent(Embedded node) {
        long now = System.currentTimeMillis();
        soon().until(() -> {
            long asked = System.currentTimeMillis();
            Long lag = node.status().lagMillis();
            return lag != null && asked - lag > now;
        });
    }

    private static List<Step> stepsAfter(Embedded node, long index) {
        Log log = node.node().reads().log();
        soon().until(() -> log.head().equals(node.status().head()));
        return log.read(log.head().database(), index).join();
    }

    private static long index(Embedded node) {
        return node.status().head().index();
    }

    private static Op put(Key key, byte[] value) {
        return Op.Put.of(key, value, 0, Entry.NO_DEADLINE);
    }
}
