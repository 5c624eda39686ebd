package dev.cinnabar.replication.copy;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class CopyPaceTest {
    private static final long SECOND = 1_000_000_000L;

    @Test
    void restsUntilWhatCameIsPaidForAndSavesLittleUp() {
        var pace = new CopyPace(1_000_000, 0, 0);
        pace.received(500_000, 0);
        assertThat(pace.restNanos(0)).isEqualTo(SECOND / 2);

        pace.received(1_250_000, 60 * SECOND);
        assertThat(pace.restNanos(60 * SECOND)).isEqualTo(SECOND);
    }

    @Test
    void reckonsTheTimeLeftFromThisRunAlone() {
        var pace = new CopyPace(CopySettings.UNLIMITED, 500, 0);
        pace.received(20_000_000, 10 * SECOND);
        assertThat(pace.progress(600, 1000, 10 * SECOND))
                .isEqualTo("copying: 600 of about 1000 keys at 2.0 MB/s, 40 s left");
    }
}
