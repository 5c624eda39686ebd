package dev.cinnabar.root.expiry;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.root.state.Moment;
import org.junit.jupiter.api.Test;

class SteadyClockTest {
    private long wallMillis = 100_000;
    private long nanos;
    private final SteadyClock clock = new SteadyClock(() -> wallMillis, () -> nanos, () -> new Moment(90_000, 5000));

    @Test
    void countsTheTimeSpentDownAndThenIgnoresTheWallClock() {
        assertThat(clock.now()).isEqualTo(new Moment(100_000, 15_000));
        wallMillis += 3_600_000;
        nanos += 2_000_000;
        assertThat(clock.now()).isEqualTo(new Moment(3_700_000, 15_002));
    }

    @Test
    void neverStartsBeforeItsMark() {
        wallMillis = 1;
        assertThat(clock.now().steadyMillis()).isEqualTo(5000);
    }

    @Test
    void aFollowerGoesOnFromItsLeadersReading() {
        clock.setTo(7000);
        nanos += 1_000_000;
        assertThat(clock.now().steadyMillis()).isEqualTo(7001);
    }
}
