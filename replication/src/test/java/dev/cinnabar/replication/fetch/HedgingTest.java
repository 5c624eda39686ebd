package dev.cinnabar.replication.fetch;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class HedgingTest {
    private static final long MILLISECOND = 1_000_000;

    private final Hedging hedging = new Hedging(Duration.ofMillis(20));

    @Test
    void theDelayFollowsEachUpstreamsRoundTripsAboveAFloor() {
        for (int i = 0; i < 100; i++) {
            hedging.answered(1, MILLISECOND);
            hedging.answered(2, (90 + 20 * (i % 2)) * MILLISECOND);
        }

        assertThat(hedging.sending(1)).isEqualTo(20 * MILLISECOND);
        assertThat(hedging.sending(2)).isBetween(120 * MILLISECOND, 160 * MILLISECOND);
    }

    @Test
    void whenEverythingIsSlowOneFetchInTenIsHedged() {
        int hedges = 0;
        for (int i = 0; i < 1000; i++) {
            hedging.sending(1);
            if (hedging.tryHedge()) hedges++;
        }

        assertThat(hedges).isBetween(100, 100 + Hedging.BURST);
    }
}
