package dev.cinnabar.relay.election;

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
import java.util.List;
import org.junit.jupiter.api.Test;

class ReplicaWatchTest {
    private static final Head OWN = head(Digest.ZERO);

    private final ReplicaWatch watch = new ReplicaWatch();

    private static Head head(Digest logHash) {
        return new Head(new DatabaseId(1, 1), 10, 0, logHash, StateDigest.EMPTY, 0);
    }

    private static List<Upstream> replica(Head head, long asOfMillis) {
        var heartbeat = new Message.Heartbeat(new Freshness(0, asOfMillis, List.of()), 1, head);
        var identity = new Identity(1, Role.REPLICA, "n", null, "", 1);
        return List.of(new Upstream(new Address.Tcp("h", 1), null, identity, heartbeat, null));
    }

    @Test
    void aReplicaThatStopsHearingFromTheRootCountsAsNoneUntilItHearsAgain() {
        assertThat(watch.anyServes(replica(OWN, 7), OWN, 0, 0)).isTrue();
        assertThat(watch.anyServes(replica(OWN, 7), OWN, 0, 29_999)).isTrue();
        assertThat(watch.anyServes(List.of(), OWN, 0, 29_999)).isFalse();
        assertThat(watch.anyServes(replica(OWN, 7), OWN, 0, 30_000)).isFalse();
        assertThat(watch.anyServes(replica(OWN, 8), OWN, 0, 90_000)).isTrue();
    }

    @Test
    void aReplicaAheadOfTheRelaysRingCountsAsNone() {
        assertThat(watch.anyServes(replica(OWN, 7), OWN, 600, 0)).isFalse();
    }

    @Test
    void anEmptyOrDivergedReplicaCountsAsNone() {
        assertThat(watch.anyServes(replica(null, 7), OWN, 0, 0)).isFalse();
        assertThat(watch.anyServes(replica(head(new Digest(1, 0, 0, 0)), 7), OWN, 0, 0))
                .isFalse();
    }
}
