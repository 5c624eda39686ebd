package dev.cinnabar.systemtest.soak;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TrendTest {
    private static final int SAMPLES = 150;
    private static final double NOISE = 1;

    private final Random random = new Random(1);

    private static boolean grows(IntToDoubleFunction series) {
        return Trend.of(IntStream.range(0, SAMPLES).mapToDouble(series).toArray(), NOISE)
                .grows();
    }

    private static double tooth(int sample, int period) {
        return (double) (sample % period) / period;
    }

    @Test
    void aFlatOrFallingSeriesDoesNotGrow() {
        assertThat(grows(at -> 0)).isFalse();
        assertThat(grows(at -> 20 + random.nextGaussian())).isFalse();
        assertThat(grows(at -> 500 - at)).isFalse();
    }

    @Test
    void warmingUpIsNoGrowth() {
        assertThat(grows(at -> Math.min(at, 55) * 10)).isFalse();
        assertThat(grows(at -> 300 * (1 - Math.exp(-at / 15.0)))).isFalse();
    }

    @Test
    void norAreSpikesOrAStepToANewLevel() {
        assertThat(grows(at -> at == 140 || at == 149 ? 900 : 20)).isFalse();
        assertThat(grows(at -> at < 85 ? 20 : 40)).isFalse();
    }

    @Test
    void aSawtoothDoesNotGrowWhateverItsPeriodAndWhereverItEnds() {
        for (int period = 2; period <= 30; period++) {
            for (int phase = 0; phase < period; phase++) {
                int length = period;
                int shift = phase;
                assertThat(grows(at -> 300
                                + 250 * tooth(at + shift, length)
                                + 100 * tooth(at, 13)
                                + 10 * random.nextGaussian()))
                        .as("period %d, phase %d", period, phase)
                        .isFalse();
            }
        }
    }

    @Test
    void aSlowLeakGrows() {
        assertThat(grows(at -> 20 + 0.03 * at)).isTrue();
        assertThat(grows(at -> 20 + 0.05 * at + 0.3 * random.nextGaussian())).isTrue();
    }

    @Test
    void soDoesOneThatComesInStepsOrBeginsLate() {
        assertThat(grows(at -> 20 + 5 * Math.floorDiv(at, 28))).isTrue();
        assertThat(grows(at -> 20 + Math.max(0, at - 125))).isTrue();
    }

    @Test
    void aLeakBeneathASawtoothGrowsWhereverThatEnds() {
        for (int phase = 0; phase < 15; phase++) {
            int shift = phase;
            assertThat(grows(at -> 300 + 250 * tooth(at + shift, 15) + 2.5 * at))
                    .as("phase %d", phase)
                    .isTrue();
        }
    }

    @Test
    void soDoTeethThatGetTaller() {
        assertThat(grows(at -> 300 + 3 * at * tooth(at, 10))).isTrue();
    }

    @Test
    void aRiseWithinTheNoiseIsNone() {
        assertThat(grows(at -> 2 + NOISE * at / SAMPLES)).isFalse();
    }

    @Test
    void tooFewSamplesAreRefused() {
        assertThatThrownBy(() -> Trend.of(new double[9], NOISE)).hasMessageContaining("too few");
    }
}
