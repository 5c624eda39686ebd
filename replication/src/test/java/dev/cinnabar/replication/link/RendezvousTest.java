package dev.cinnabar.replication.link;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Key;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RendezvousTest {
    @Test
    void sharesFollowTheWeights() {
        long heavy = IntStream.range(0, 40_000)
                .mapToLong(i -> Key.of("k" + i).hash())
                .filter(hash -> Rendezvous.cost(hash, 1, 300) < Rendezvous.cost(hash, 2, 100))
                .count();

        assertThat(heavy).isBetween(29_500L, 30_500L);
    }
}
