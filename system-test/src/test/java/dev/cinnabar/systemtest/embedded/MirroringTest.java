package dev.cinnabar.systemtest.embedded;

import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.LONG_RETENTION;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.replica;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.bridge.cluster.MirrorBridge;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.admin.Mirroring;
import dev.cinnabar.core.counts.CountRow.Span;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.rollout.RolloutOrder;
import dev.cinnabar.replica.ReplicaNode;
import dev.cinnabar.replica.ReplicaSettings;
import dev.cinnabar.replication.mirror.Move;
import dev.cinnabar.replication.mirror.Offer;
import dev.cinnabar.replication.mirror.Phase;
import dev.cinnabar.replication.mirror.Standing;
import dev.cinnabar.replication.ring.Delay;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class MirroringTest extends BridgeFixture {
    @Test
    void aReplicaMovesToTheMirrorAndBackUnderWritesWithoutACopy() throws Exception {
        fill(10, "old");
        Embedded replica = cluster.start("replica", replica(LONG_RETENTION, root.address()))
                .awaitIndex(1);
        var unused = mirror(this::offer, false);
        var stop = new AtomicBoolean();
        CompletableFuture<Void> writer = CompletableFuture.runAsync(() -> {
            while (!stop.get()) churn();
        });
        try {
            for (Embedded upstream : List.of(target, root, target)) {
                // A mirror that has not begun holds another database, which the replica only waits out.
                replica.restart(replica(LONG_RETENTION, upstream.address()));
                replica.awaitIndex(root.status().head().index() + 20);
                assertThat(replica.status().upstream())
                        .isEqualTo(upstream.address().toString());
                assertThat(replica.meter("cinnabar.copy.bytes")).isZero();
            }
            long committed = root.status().head().index();
            replica.node().reads().awaitConsistent(Duration.ofMinutes(1)).join();
            assertThat(replica.status().head().index()).isGreaterThanOrEqualTo(committed);
        } finally {
            stop.set(true);
            writer.get();
        }
        awaitEqualToRoot(target, replica);
        assertThat(target.status().logFrom()).isEqualTo(1);

        root.node()
                .administration()
                .orElseThrow()
                .rollout()
                .order(new RolloutOrder.Hold("errors"))
                .join();
        soon().until(() -> replica.status().rollout().state().isHeld());
        assertThat(replica.status().rollout().state())
                .isEqualTo(root.status().rollout().state());
    }

    @Test
    void twoBridgesThatKeepBeingKilledCopyASourceThatKeepsChanging() {
        fillSource();
        pruneSource();
        var moves = new AtomicInteger();
        var replays = new AtomicInteger();
        Function<Offer, Standing> troubled = offer -> {
            Standing after = offer(offer);
            if (!after.taken() || after.phase() != Phase.COPYING) return after;
            if (offer.move() instanceof Move.Records) replays.incrementAndGet();
            else if (offer.move() instanceof Move.Rows) churn();
            if (moves.incrementAndGet() % 3 == 0) throw new Killed();
            return after;
        };
        var unusedFirst = mirror(troubled, false);
        var unusedSecond = mirror(troubled, false);

        awaitFollowing();
        awaitEqualToRoot(target);
        assertThat(replays).hasPositiveValue();
        assertThat(target.get(key(KEYS / 2)).value())
                .isEqualTo(root.get(key(KEYS / 2)).value());
        Embedded replica = cluster.start("replica", replica(LONG_RETENTION, target.address()));
        awaitEqualToRoot(replica);
    }

    @Test
    void onlyTheNewChunksOfALargeValueAreSent() {
        var sent = new AtomicLong();
        var unused = mirror(
                offer -> {
                    sent.addAndGet(offer.encode().length);
                    return offer(offer);
                },
                false);
        var value = new byte[4 << 20];
        random.nextBytes(value);
        root.write(List.of(Op.Put.of(key(1), value.clone(), 0, 0)));
        value[1 << 20]++;
        root.write(List.of(Op.Put.of(key(1), value, 0, 0)));

        awaitFollowing();
        awaitEqualToRoot(target);
        assertThat(target.get(key(1)).value()).isEqualTo(value);
        assertThat(sent.get()).isBetween(4L << 20, 5L << 20);
    }

    @Test
    void afterAPromotionBridgesAndNodesOfTheOtherHistoryAreRefused() {
        Future<?> bridge = mirror(this::offer, false);
        Embedded replica = cluster.start("replica", replica(LONG_RETENTION, root.address()));
        awaitFollowing();
        long last = fill(10, "shared");

        Mirroring.Promotion promotion = mirroring().promote(last).join();
        assertThat(promotion.confirmed()).isTrue();
        assertStops(bridge, "promoted");
        assertStops(mirror(this::offer, true), "promoted");

        replica.awaitIndex(root.write(List.of(put(key(1), "source"))));
        target.write(List.of(put(key(1), "promoted")));
        target.write(List.of(put(key(2), "promoted")));
        replica.restart(replica(LONG_RETENTION, target.address()));
        awaitProblem(replica, "history differs");
        assertThat(text(replica.get(key(1)))).isEqualTo("source");
        assertThat(text(replica.get(key(2)))).isEqualTo("shared2");
    }

    @Test
    void aMirrorThatHasFallenOutOfTheLogIsEmptiedOnlyWhenThatIsAskedFor() {
        fill(10, "old");
        Future<?> bridge = mirror(this::offer, false);
        awaitFollowing();
        bridge.cancel(true);
        root.stop();
        Head kept = target.status().head();
        root.start().write(List.of(new Op.Delete(key(3))));
        pruneSource();

        assertStops(mirror(this::offer, false), "no longer has the log from index 2", "--recopy");
        assertThat(target.status().head()).isEqualTo(kept);

        var unused = mirror(this::offer, true);
        awaitEqualToRoot(target);
        awaitFollowing();
        assertThat(target.get(key(3))).isNull();
    }

    @Test
    void aDelayedRingAndAnotherHistoryAreNoSource() {
        var delayed = ReplicaSettings.DEFAULT.delayed(new Delay(Duration.ofHours(1), Long.MAX_VALUE));
        Embedded ring = cluster.start(
                "ring",
                (context, peer) -> ReplicaNode.start(context, LONG_RETENTION, List.of(root.address()), peer, delayed));
        soon().until(() -> ring.status().delayMillis() > 0);
        assertStops(run(new MirrorBridge(tap(false, ring.address()), this::offer, false)), "delayed ring");
        assertThat(target.status().details()).doesNotContainKey("mirror");

        Embedded sibling = cluster.start("sibling", EmbeddedCluster.root(LONG_RETENTION));
        Mirroring other = sibling.node().administration().orElseThrow().mirroring();
        var unused = mirror(offer -> Standing.decode(other.offer(offer.encode()).join()), false);
        soon().until(() -> "following".equals(sibling.status().details().get("mirror")));
        other.promote(0).join();
        sibling.write(List.of(put(key(1), "sibling")));
        sibling.write(List.of(put(key(2), "sibling")));
        root.write(List.of(put(key(1), "source")));
        Future<?> bridge = mirror(this::offer, false);
        awaitFollowing();
        bridge.cancel(true);
        root.stop();

        assertStops(run(new MirrorBridge(tap(false, sibling.address()), this::offer, false)), "another history");
        assertThat(text(target.get(key(1)))).isEqualTo("source");
    }

    @Test
    void aSourceAndItsMirrorEachTellTheirCollectorOfTheOther() {
        fill(3, "v");
        Future<?> bridge = mirror(this::offer, false);
        awaitFollowing();
        soon().until(() -> spansAt(root).contains(Span.Kind.MIRRORED));
        bridge.cancel(true);
        assertThat(spansAfterARound()).contains(Span.Kind.MIRROR);

        var unused = mirror(this::offer, false);
        mirroring().promote(0).join();
        spansAfterARound();
        assertThat(spansAfterARound()).contains(Span.Kind.COUNTED).doesNotContain(Span.Kind.MIRROR);
    }

    /** A stop ends a round of counting. */
    private List<Span.Kind> spansAfterARound() {
        return spansAt(target.restart(EmbeddedCluster.root(LONG_RETENTION)));
    }

    private static List<Span.Kind> spansAt(Embedded member) {
        return collect(member, Span.class).stream().map(Span::kind).toList();
    }

    private Future<?> mirror(Function<Offer, Standing> mirror, boolean mayRecopy) {
        return run(new MirrorBridge(tap(false, root.address()), mirror, mayRecopy));
    }

    private Standing offer(Offer offer) {
        return Standing.decode(mirroring().offer(offer.encode()).join());
    }

    private Mirroring mirroring() {
        return target.node().administration().orElseThrow().mirroring();
    }

    private void awaitFollowing() {
        soon().until(() -> "following".equals(target.status().details().get("mirror"))
                && target.status().notReady() == null);
    }
}
