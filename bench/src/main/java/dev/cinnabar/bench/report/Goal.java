package dev.cinnabar.bench.report;

/** A bound on a measurement's ratio or on its own figure: the least if higher is better, and otherwise the most. */
public record Goal(boolean onRatio, double bound) {
    public static Goal ratio(double bound) {
        return new Goal(true, bound);
    }

    public static Goal figure(double bound) {
        return new Goal(false, bound);
    }
}
