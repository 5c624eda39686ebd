package dev.cinnabar.systemtest.soak;

import java.util.Arrays;
import java.util.function.ToDoubleFunction;

/**
 * Judges whether a series of evenly spaced samples still grows.
 *
 * <p>A fitted line would not do: on a sawtooth its slope depends on where the run happens to end. So the warm-up is left
 * out, the rest is cut into three spans that each hold a whole tooth or more, and their floors are compared, and their
 * ceilings. A leak lifts the floor, and teeth that get taller lift the ceiling. Either must have risen by more than the
 * tolerance, and must have gone on rising into the last span: a step to a new level, as when a pool first fills, is no leak.
 */
record Trend(Span first, Span middle, Span last, double tolerance) {
    static final double WARM_UP = 0.4;
    static final int SAMPLES_MIN = 10;

    /** Of the level. */
    private static final double DRIFT_MAX = 0.03;
    /** Of a tooth's height. No two teeth are alike, and the samples miss their tips. */
    private static final double UNEVENNESS_MAX = 0.5;

    /** The tenth and ninetieth percentiles, so that a lone spike or dip counts for nothing. */
    record Span(double floor, double ceiling) {
        static Span of(double[] samples, int from, int to) {
            double[] sorted = Arrays.stream(samples, from, to).sorted().toArray();
            int tenth = sorted.length / 10;
            return new Span(sorted[tenth], sorted[sorted.length - 1 - tenth]);
        }

        double height() {
            return ceiling - floor;
        }
    }

    /** {@code noise} is a rise that means nothing however flat the series is, in its own unit. */
    static Trend of(double[] samples, double noise) {
        if (samples.length < SAMPLES_MIN) throw new IllegalArgumentException(samples.length + " samples are too few");
        int end = samples.length;
        int span = (int) (end * (1 - WARM_UP) / 3);
        var first = Span.of(samples, end - 3 * span, end - 2 * span);
        var middle = Span.of(samples, end - 2 * span, end - span);
        var last = Span.of(samples, end - span, end);
        // The lowest, or growth would raise its own tolerance.
        double height = Math.min(first.height(), Math.min(middle.height(), last.height()));
        return new Trend(first, middle, last, Math.max(noise, DRIFT_MAX * first.floor() + UNEVENNESS_MAX * height));
    }

    boolean grows() {
        return rises(Span::floor) || rises(Span::ceiling);
    }

    private boolean rises(ToDoubleFunction<Span> edge) {
        double end = edge.applyAsDouble(last);
        return end - edge.applyAsDouble(first) > tolerance && end - edge.applyAsDouble(middle) > tolerance / 3;
    }
}
