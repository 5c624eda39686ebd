package dev.cinnabar.replication.fleet;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.StateDigest;
import dev.cinnabar.core.fleet.Findings;
import dev.cinnabar.core.fleet.Sighting;
import dev.cinnabar.core.fleet.Verdict;
import dev.cinnabar.core.fleet.Verification;
import dev.cinnabar.core.read.ReadCounts;
import dev.cinnabar.replication.wire.FleetMessage.Demand;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class DelayedNodesTest {
    private static final DatabaseId DATABASE = new DatabaseId(1, 2);

    @Test
    void onlyANodeThatKeepsUpWithALaterRingIsExcused() {
        assertThat(Judgement.isDelayed(demand(0), head(8, 1), 60_000, 200L)).isTrue();

        assertThat(Judgement.isDelayed(demand(0), head(9, 1), 60_000, 200L))
                .as("it has the index")
                .isFalse();
        assertThat(Judgement.isDelayed(demand(0), head(8, 1), 0, 200L))
                .as("in no ring")
                .isFalse();
        assertThat(Judgement.isDelayed(demand(60_000), head(8, 1), 60_000, 200L))
                .as("in the asker's ring")
                .isFalse();
        assertThat(Judgement.isDelayed(demand(0), head(8, 1), 60_000, 11_000L))
                .as("stale")
                .isFalse();
        assertThat(Judgement.isDelayed(demand(0), head(8, 1), 60_000, null))
                .as("cut off")
                .isFalse();
        assertThat(Judgement.isDelayed(demand(0), Head.empty(new DatabaseId(3, 4)), 60_000, 200L))
                .as("of another database")
                .isFalse();
    }

    @Test
    void theAskerComparesADelayedNodeWithItsOwnPast() {
        var found = new Findings(
                9,
                Map.of(Verdict.FINE, 1L, Verdict.DELAYED, 3L),
                List.of(delayed("equal", head(8, 1)), delayed("wrong", head(8, 2)), delayed("old", head(2, 1))));

        Findings compared = DelayedHeads.compare(found, index -> index == 8 ? head(8, 1) : null);

        assertThat(compared.counts()).isEqualTo(Map.of(Verdict.FINE, 2L, Verdict.DIFFERS, 1L, Verdict.DELAYED, 1L));
        assertThat(compared.named())
                .extracting(Sighting::name, Sighting::verdict)
                .containsExactly(tuple("wrong", Verdict.DIFFERS), tuple("old", Verdict.DELAYED));
        assertThat(found.allWell()).isTrue();
        assertThat(compared.allWell()).isFalse();
    }

    private static Demand demand(long delayMillis) {
        return new Demand(DATABASE, 9, null, Verification.SHALLOW, delayMillis);
    }

    private static Head head(long index, long keys) {
        return new Head(DATABASE, index, 1, Digest.ZERO, StateDigest.EMPTY, keys);
    }

    private static Sighting delayed(String name, Head head) {
        var vitals = new Sighting.Vitals(
                1, head.index(), 200L, true, 3, new ReadCounts(0, 0, 0, 0), new Sighting.Ring(60_000, head));
        return new Sighting(name.hashCode(), Role.REPLICA, name, "", Verdict.DELAYED, "", vitals);
    }
}
