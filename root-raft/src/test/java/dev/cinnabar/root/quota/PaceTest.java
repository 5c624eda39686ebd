package dev.cinnabar.root.quota;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.admin.Quota;
import org.junit.jupiter.api.Test;

class PaceTest {
    private static final long SECOND = 1_000_000_000L;

    @Test
    void allowsASecondsBurstAndThenSpacesWritesEvenly() {
        var pace = new Pace(new Quota(10, Quota.UNLIMITED), 0);
        for (int i = 0; i <= 10; i++) assertThat(pace.reserve(1, 1, 0)).isZero();
        for (int i = 1; i <= 100; i++) assertThat(pace.reserve(1, 1, 0)).isEqualTo(i * SECOND / 10);
    }

    @Test
    void idleTimeIsNotSavedUp() {
        var pace = new Pace(new Quota(10, Quota.UNLIMITED), 0);
        assertThat(pace.reserve(30, 0, 3600 * SECOND)).isZero();
        assertThat(pace.reserve(1, 0, 3600 * SECOND)).isEqualTo(2 * SECOND);
    }

    @Test
    void aLargeWriteGetsThroughAndThoseBehindItPay() {
        var pace = new Pace(new Quota(1000, 100), 0);
        assertThat(pace.reserve(1, 600, 0)).isZero();
        assertThat(pace.reserve(1, 1, 0)).isEqualTo(5 * SECOND);
    }

    @Test
    void aRefusedWriteCostsNothing() {
        var pace = new Pace(new Quota(1, Quota.UNLIMITED), 0);
        pace.reserve(21, 0, 0);
        for (int i = 0; i < 100; i++) assertThat(pace.reserve(1, 0, 0)).isGreaterThan(Pace.WAIT_NANOS_MAX);
        assertThat(pace.reserve(1, 0, 20 * SECOND)).isZero();
    }

    @Test
    void aBacklogIsBoundedForEachProducer() {
        var backlog = new Backlog();
        assertThat(backlog.enter("large", 2 * Backlog.BYTES_MAX)).isTrue();
        assertThat(backlog.enter("large", 1)).isFalse();
        for (int i = 0; i < Backlog.WRITES_MAX; i++)
            assertThat(backlog.enter("many", 1)).isTrue();
        assertThat(backlog.enter("many", 1)).isFalse();
        backlog.leave("many", 1);
        assertThat(backlog.enter("many", 1)).isTrue();
    }
}
