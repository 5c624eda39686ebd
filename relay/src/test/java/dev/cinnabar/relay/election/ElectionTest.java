package dev.cinnabar.relay.election;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.replication.wire.SiteMessage.Duty;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** Relays that take turns in a random order. One that is not on standby reaches a replica at its next turn, if it can. */
class ElectionTest {
    private final Random random = new Random(Long.getLong("cinnabar.seed", 1));
    private final Map<Long, Election> elections = new TreeMap<>();
    private final Map<Long, Duty> duties = new TreeMap<>();
    private final Set<Long> cutOff = new HashSet<>();
    private long nowMillis;

    private void start(long... ids) {
        for (long id : ids) {
            elections.put(id, new Election(id, 2));
            duties.put(id, Duty.STANDBY);
        }
    }

    private List<Long> run() {
        for (int tick = 0; tick < 300; tick++, nowMillis += 100) {
            var order = new ArrayList<>(duties.keySet());
            Collections.shuffle(order, random);
            for (long id : order) {
                List<Election.Rival> rivals = duties.keySet().stream()
                        .filter(other -> other != id)
                        .map(other -> new Election.Rival(other, duties.get(other)))
                        .toList();
                boolean hasReplica = duties.get(id) != Duty.STANDBY && !cutOff.contains(id);
                duties.put(id, elections.get(id).decide(rivals, hasReplica, true, nowMillis));
            }
        }
        return duties.keySet().stream()
                .filter(id -> duties.get(id) != Duty.STANDBY)
                .toList();
    }

    @Test
    void aNewRelayDisplacesNobodyAndAStandbyReplacesADeadOne() {
        start(3, 4, 5);
        assertThat(run()).containsExactly(3L, 4L);
        start(1);
        assertThat(run()).containsExactly(3L, 4L);

        duties.remove(3L);

        assertThat(run()).containsExactly(1L, 4L);
    }

    @Test
    void relaysThatCannotReachAReplicaGiveWayToThoseThatCan() {
        start(1, 2, 3, 4, 5);
        cutOff.addAll(Set.of(1L, 2L, 3L));

        assertThat(run()).containsExactly(4L, 5L);
    }

    @Test
    void withNoReplicaAllTryAndAfterwardsTheExtraOnesStepDown() {
        start(1, 2, 3, 4);
        cutOff.addAll(duties.keySet());
        assertThat(run()).hasSize(4);

        cutOff.clear();

        assertThat(run()).hasSize(2);
    }

    @Test
    void aRelayWaitsToHearFromThoseItKnows() {
        assertThat(new Election(1, 2).decide(List.of(), true, false, 0)).isEqualTo(Duty.STANDBY);
    }
}
