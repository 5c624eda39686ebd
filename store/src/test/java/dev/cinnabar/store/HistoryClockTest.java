package dev.cinnabar.store;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class HistoryClockTest {
    @Test
    void historyRunsFromWhenThisNodeAppliedAWrite() {
        var clock = new HistoryClock(1000);
        long dayOld = 5000;

        assertThat(clock.prunableBefore(1_000_000, dayOld)).isZero();
        assertThat(clock.prunableBefore(1_000_999, dayOld + 50)).isZero();
        assertThat(clock.prunableBefore(1_001_000, dayOld + 90)).isEqualTo(dayOld + 1);
        assertThat(clock.prunableBefore(1_002_000, dayOld + 90)).isEqualTo(dayOld + 51);
    }
}
