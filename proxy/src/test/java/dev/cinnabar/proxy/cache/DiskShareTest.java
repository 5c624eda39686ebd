package dev.cinnabar.proxy.cache;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class DiskShareTest {
    private static final long RESERVE = 1000;

    private static DiskShare withFree(long bytes) {
        return new DiskShare(bytes, RESERVE);
    }

    @Test
    void theCacheStopsFillingWellBeforeTheLogStops() {
        assertThat(withFree(1500).letsFill()).isTrue();
        assertThat(withFree(1499).letsFill()).isFalse();
        assertThat(withFree(1000).letsTidy()).isTrue();
        assertThat(withFree(999).letsTidy()).isFalse();
    }

    @Test
    void itYieldsEnoughToFillForAWhileButNothingThatWouldNotHelp() {
        assertThat(withFree(1500).bytesToYield(4000)).isZero();
        assertThat(withFree(1400).bytesToYield(4000)).isEqualTo(600);
        assertThat(withFree(1400).bytesToYield(80_000)).isEqualTo(10_000);
        assertThat(withFree(0).bytesToYield(1200)).isEqualTo(1200);
        assertThat(withFree(0).bytesToYield(900)).isZero();
    }
}
