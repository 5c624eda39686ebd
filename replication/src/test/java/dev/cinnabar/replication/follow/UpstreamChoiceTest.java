package dev.cinnabar.replication.follow;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.StateDigest;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.replication.wire.Message;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class UpstreamChoiceTest {
    private static final DatabaseId DATABASE = new DatabaseId(1, 1);
    private static final long SELF = 99;
    private static final long NOW = 1_000_000;
    private static final Head OWN = head(DATABASE, 10);

    private final UpstreamChoice choice =
            new UpstreamChoice(identity(SELF, Role.REPLICA), new Allegiance(null), upstream -> null);

    private static Identity identity(long id, Role role) {
        return new Identity(id, role, "n", null, "", 1);
    }

    private static Head head(DatabaseId database, long index) {
        return new Head(database, index, 0, Digest.ZERO, StateDigest.EMPTY, 0);
    }

    private static Upstream upstream(long id, Role role, Head head, long logFrom, long asOf, Long... path) {
        var heartbeat = new Message.Heartbeat(new Freshness(0, asOf, List.of(path)), logFrom, head);
        return new Upstream(new Address.Tcp("h", (int) id), null, identity(id, role), heartbeat, null);
    }

    private static Upstream replica(long id, long index, long logFrom, long asOf) {
        return upstream(id, Role.REPLICA, head(DATABASE, index), logFrom, asOf);
    }

    private UpstreamChoice.Plan choose(Long current, long now, Upstream... upstreams) {
        return choice.choose(List.of(List.of(upstreams)), holding(OWN), current, now);
    }

    private String objection(Upstream upstream) {
        return ((UpstreamChoice.Wait) choose(null, NOW, upstream)).why();
    }

    @Test
    void itStaysWithItsUpstreamUntilThatIsThirtySecondsStaler() {
        Upstream fresh = replica(2, 20, 1, NOW);
        Upstream slow = replica(1, 10, 1, NOW - 29_999);
        Upstream stale = replica(1, 10, 1, NOW - 30_000);

        assertThat(choose(1L, NOW, slow, fresh)).isEqualTo(new UpstreamChoice.Follow(slow));
        assertThat(choose(1L, NOW, stale, fresh)).isEqualTo(new UpstreamChoice.Follow(fresh));
        assertThat(choose(1L, NOW, stale)).isEqualTo(new UpstreamChoice.Follow(stale));
    }

    @Test
    void aStaleGroupGivesWayToAFreshOne() {
        Upstream fresh = replica(2, 20, 1, NOW);
        List<List<Upstream>> groups = List.of(List.of(replica(1, 10, 1, NOW - 30_000)), List.of(fresh));
        assertThat(choice.choose(groups, holding(OWN), 1L, NOW)).isEqualTo(new UpstreamChoice.Follow(fresh));
    }

    @Test
    void itLeavesAnUpstreamThatHasLostItsOwn() {
        Upstream fed = upstream(2, Role.REPLICA, OWN, 1, NOW, 7L);

        assertThat(choose(1L, NOW, replica(1, 10, 1, NOW), fed)).isEqualTo(new UpstreamChoice.Follow(fed));
    }

    @Test
    void itSaysWhyAnUpstreamIsNotObeyed() {
        var diverged = new Head(DATABASE, 10, 0, new Digest(1, 0, 0, 0), StateDigest.EMPTY, 0);

        assertThat(objection(replica(1, 9, 1, NOW))).contains("behind");
        assertThat(objection(upstream(1, Role.REPLICA, head(new DatabaseId(2, 2), 20), 1, NOW)))
                .contains("holds database");
        assertThat(objection(upstream(1, Role.REPLICA, diverged, 1, NOW))).contains("another history");
        assertThat(objection(upstream(1, Role.REPLICA, OWN, 1, NOW, 5L, SELF))).contains("gets its log from this node");
        assertThat(objection(upstream(1, Role.RELAY, OWN, 1, NOW))).contains("only a cache");
        assertThat(objection(upstream(1, Role.ROOT, null, 1, NOW))).contains("no full copy");
    }

    @Test
    void itCopiesOnlyWhenNobodyHasHadTheLogForAWhile() {
        Upstream pruned = replica(1, 50, 12, NOW);
        Upstream whole = replica(2, 50, 11, NOW);

        assertThat(choose(null, NOW, pruned)).isInstanceOf(UpstreamChoice.Wait.class);
        assertThat(choose(null, NOW + UpstreamChoice.COPY_PATIENCE_MILLIS, pruned))
                .isEqualTo(new UpstreamChoice.TakeCopy(pruned));
        assertThat(choose(1L, NOW + 9000, pruned, whole)).isEqualTo(new UpstreamChoice.Follow(whole));
        assertThat(choice.choose(List.of(List.of(pruned)), holding(null), null, NOW))
                .isEqualTo(new UpstreamChoice.TakeCopy(pruned));
    }

    @Test
    void onlyTheAdoptedDatabaseIsCopiedAndTheOldOneIsFollowedUntilItShowsUp() {
        var restored = new DatabaseId(2, 2);
        var adopting = new UpstreamChoice(identity(SELF, Role.REPLICA), new Allegiance(restored), upstream -> null);
        Upstream old = replica(1, 20, 1, NOW);
        Upstream lower = upstream(2, Role.REPLICA, head(restored, 3), 4, NOW - 60_000);
        Upstream third = upstream(3, Role.REPLICA, head(new DatabaseId(3, 3), 20), 1, NOW);

        assertThat(adopting.choose(List.of(List.of(third, old)), holding(OWN), null, NOW))
                .isEqualTo(new UpstreamChoice.Follow(old));
        assertThat(adopting.choose(List.of(List.of(third, old), List.of(lower)), holding(OWN), 1L, NOW))
                .isEqualTo(new UpstreamChoice.TakeCopy(lower));
        assertThat(adopting.choose(List.of(List.of(old, lower)), holding(head(restored, 3)), null, NOW))
                .isEqualTo(new UpstreamChoice.Follow(lower));
        assertThat(adopting.choose(List.of(List.of(old, third)), holding(null), null, NOW))
                .isInstanceOf(UpstreamChoice.Wait.class);
    }

    @Test
    void aRefusedUpstreamGivesWayToTheNextGroupForAWhile() {
        Upstream first = replica(1, 10, 1, NOW);
        Upstream second = replica(2, 10, 1, NOW);
        List<List<Upstream>> groups = List.of(List.of(first), List.of(second));
        choice.refuse(1, "failed", NOW + 500);

        assertThat(choice.choose(groups, holding(OWN), 1L, NOW)).isEqualTo(new UpstreamChoice.Follow(second));
        assertThat(choice.choose(groups, holding(OWN), 2L, NOW + 500)).isEqualTo(new UpstreamChoice.Follow(first));
    }

    @Test
    void aHeartbeatsTimeCountsOnlyOnceItsIndexIsApplied() {
        var staleness = new Staleness(0);
        staleness.heard(replica(1, 12, 1, 500).heartbeat(), OWN);
        staleness.heard(replica(1, 20, 1, 900).heartbeat(), OWN);
        assertThat(staleness.asOfMillis()).isZero();

        staleness.reached(head(DATABASE, 12));

        assertThat(staleness.asOfMillis()).isEqualTo(500);
    }

    @Test
    void aConsistentReadNeverSharesARequestThatLeftBeforeIt() {
        var sent = new ArrayList<CompletableFuture<Long>>();
        var requests = new IndexRequests(hops -> {
            sent.add(new CompletableFuture<>());
            return sent.get(sent.size() - 1);
        });
        var first = requests.request(0);
        var second = requests.request(0);
        var third = requests.request(0);

        sent.get(0).complete(1L);
        sent.get(1).complete(2L);

        assertThat(List.of(first.join(), second.join(), third.join())).containsExactly(1L, 2L, 2L);
        assertThat(sent).hasSize(2);
    }

    @Test
    void aDamagedNodeCopiesAndAnUnfinishedCopyPrefersASourceWithItsLog() {
        Upstream whole = replica(1, OWN.index(), 1, NOW);
        Upstream pruned = replica(2, OWN.index(), OWN.index(), NOW);
        assertThat(choice.choose(List.of(List.of(whole)), new UpstreamChoice.Holdings(OWN, true, null), 1L, NOW))
                .isEqualTo(new UpstreamChoice.TakeCopy(whole));

        var resuming = new UpstreamChoice.Holdings(null, false, head(DATABASE, 1));
        assertThat(choice.choose(List.of(List.of(pruned, whole)), resuming, 2L, NOW))
                .isEqualTo(new UpstreamChoice.TakeCopy(whole));
        assertThat(choice.choose(List.of(List.of(pruned)), resuming, 2L, NOW)).isInstanceOf(UpstreamChoice.Wait.class);
    }

    @Test
    void aDelayedReplicaNeedsTheLogOnlyFromWhatHasArrived() {
        Upstream pruned = replica(1, 50, 31, NOW);
        Upstream behind = replica(2, 29, 1, NOW);
        var held = new UpstreamChoice.Holdings(OWN, false, null, 30);

        assertThat(choice.choose(List.of(List.of(behind, pruned)), held, null, NOW))
                .isEqualTo(new UpstreamChoice.Follow(pruned));
    }

    private static UpstreamChoice.Holdings holding(Head own) {
        return new UpstreamChoice.Holdings(own, false, null);
    }
}
