package dev.cinnabar.bench.report;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * One row of a report.
 *
 * @param baseline what the subject is compared with: a peer, or itself under other conditions
 * @param note what a reader must know to judge the row; may be empty
 */
public record Measurement(
        String workload,
        Unit unit,
        Series subject,
        @Nullable Series baseline,
        @Nullable Goal goal,
        String note) {
    public static Measurement of(String workload, Unit unit, Series subject) {
        return new Measurement(workload, unit, subject, null, null, "");
    }

    public Measurement beside(Series other) {
        return new Measurement(workload, unit, subject, other, goal, note);
    }

    public Measurement aimingAt(Goal target) {
        return new Measurement(workload, unit, subject, baseline, target, note);
    }

    public Measurement noting(String text) {
        return new Measurement(workload, unit, subject, baseline, goal, text);
    }

    Series ratio() {
        return subject.over(requireNonNull(baseline, "a ratio needs a baseline"));
    }

    /** Judged by the median round. */
    boolean meets(Goal target) {
        double reached = target.onRatio() ? ratio().median() : subject.median();
        return unit.higherIsBetter() ? reached >= target.bound() : reached <= target.bound();
    }
}
