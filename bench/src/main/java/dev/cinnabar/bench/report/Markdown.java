package dev.cinnabar.bench.report;

/** A report as a table. */
public final class Markdown {
    private Markdown() {}

    public static String of(Report report) {
        var text = new StringBuilder("## %s\n\n%s\n\n".formatted(report.benchmark(), report.summary()));
        text.append("| workload | median | beside | ratio (lowest to highest round) | target |\n");
        text.append("|---|--:|--:|--:|---|\n");
        for (Measurement row : report.measurements()) text.append(row(row));
        text.append('\n');
        for (Measurement row : report.measurements()) {
            if (!row.note().isEmpty()) text.append("- %s: %s\n".formatted(row.workload(), row.note()));
        }
        return text.append("- Measured %s: %s.\n".formatted(report.time(), String.join("; ", report.setting())))
                .toString();
    }

    private static String row(Measurement row) {
        Series baseline = row.baseline();
        return "| %s | %s | %s | %s | %s |\n"
                .formatted(
                        row.workload(),
                        figure(row.subject(), row.unit()),
                        baseline == null ? "" : figure(baseline, row.unit()),
                        baseline == null ? "" : ratio(row.ratio()),
                        target(row));
    }

    private static String figure(Series series, Unit unit) {
        return series.label() + ": " + unit.format(series.median());
    }

    private static String ratio(Series ratio) {
        String median = Unit.digits(ratio.median()) + " ×";
        if (ratio.rounds().size() == 1) return median;
        return "%s (%s to %s)".formatted(median, Unit.digits(ratio.min()), Unit.digits(ratio.max()));
    }

    private static String target(Measurement row) {
        Goal goal = row.goal();
        if (goal == null) return "";
        return "%s %s: %s"
                .formatted(
                        row.unit().higherIsBetter() ? "≥" : "≤",
                        goal.onRatio()
                                ? Unit.digits(goal.bound()) + " ×"
                                : row.unit().format(goal.bound()),
                        row.meets(goal) ? "met" : "**missed**");
    }
}
