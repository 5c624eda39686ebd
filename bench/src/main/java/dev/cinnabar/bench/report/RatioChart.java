package dev.cinnabar.bench.report;

import static java.util.Objects.requireNonNull;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import org.apache.commons.text.StringEscapeUtils;

/** An SVG chart of every ratio that has a target: a bar from parity, on a logarithmic axis. */
public final class RatioChart {
    private static final int WIDTH = 920;
    private static final int PLOT_LEFT = 440;
    private static final int PLOT_RIGHT = 830;
    private static final int TOP = 44;
    private static final int ROW = 26;
    private static final String MET = "#2a7f62";
    private static final String MISSED = "#c8402f";

    private final StringBuilder svg = new StringBuilder();
    /** The ends of the axis, as powers of two. */
    private int low = -1;

    private int high = 1;

    private RatioChart() {}

    public static String of(List<Report> reports) {
        List<Measurement> rows = reports.stream()
                .flatMap(report -> report.measurements().stream())
                .filter(row -> row.goal() != null && row.goal().onRatio())
                .sorted(Comparator.comparing(row -> !row.unit().higherIsBetter()))
                .toList();
        if (rows.isEmpty())
            throw new IllegalStateException("no saved result has a ratio to chart; run bin/bench reads");
        return new RatioChart().draw(rows);
    }

    private String draw(List<Measurement> rows) {
        for (Measurement row : rows) {
            widenTo(row.ratio().min());
            widenTo(row.ratio().max());
            widenTo(requireNonNull(row.goal()).bound());
        }
        long headings = rows.stream().map(RatioChart::heading).distinct().count();
        long bottom = TOP + (rows.size() + headings) * ROW;
        add(
                "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' font-family='sans-serif' font-size='13'>",
                WIDTH, bottom + 34);
        add("<title>Cinnabar's figures as ratios to their baselines</title>");
        add("<rect width='100%%' height='100%%' fill='#fff'/>");
        add(
                "<text x='12' y='24' fill='#555'>Bars show the median round, whiskers the lowest and highest, and diamonds the target.</text>");
        for (int power = low; power <= high; power++) gridLine(Math.pow(2, power), bottom, power == 0);
        int y = TOP + ROW / 2;
        String heading = "";
        for (Measurement row : rows) {
            if (!heading(row).equals(heading)) {
                heading = heading(row);
                add("<text x='12' y='%d' font-weight='bold'>%s</text>", y + 4, heading);
                y += ROW;
            }
            bar(row, y);
            y += ROW;
        }
        return svg.append("</svg>\n").toString();
    }

    private static String heading(Measurement row) {
        return row.unit().higherIsBetter() ? "Higher is better" : "Lower is better";
    }

    private void gridLine(double ratio, long bottom, boolean parity) {
        add("<path d='M%.1f %dV%d' stroke='%s'/>", x(ratio), TOP, bottom, parity ? "#555" : "#ddd");
        add(
                "<text x='%.1f' y='%d' text-anchor='middle' fill='#555'>%s×</text>",
                x(ratio), bottom + 18, Unit.digits(ratio));
    }

    private void bar(Measurement row, int y) {
        Series ratio = row.ratio();
        Goal goal = requireNonNull(row.goal());
        String colour = row.meets(goal) ? MET : MISSED;
        add(
                "<text x='12' y='%d'>%s <tspan fill='#777'>/ %s</tspan></text>",
                y + 4,
                escape(row.workload()),
                escape(requireNonNull(row.baseline()).label()));
        add("<path d='M%.1f %dH%.1f' stroke='%s' stroke-width='14'/>", x(1), y, x(ratio.median()), colour);
        add("<path d='M%.1f %dv8m0 -4H%.1fm0 -4v8' stroke='#111' fill='none'/>", x(ratio.min()), y - 4, x(ratio.max()));
        add("<path d='M%.1f %dl5 5l-5 5l-5 -5z' fill='#fff' stroke='#111'/>", x(goal.bound()), y - 5);
        add(
                "<text x='%d' y='%d' text-anchor='end' font-weight='bold' fill='%s'>%s× %s</text>",
                WIDTH - 12, y + 4, colour, Unit.digits(ratio.median()), row.meets(goal) ? "✓" : "✗");
    }

    private void widenTo(double ratio) {
        low = Math.min(low, (int) Math.floor(log2(ratio)));
        high = Math.max(high, (int) Math.ceil(log2(ratio)));
    }

    private double x(double ratio) {
        return PLOT_LEFT + (log2(ratio) - low) / (high - low) * (PLOT_RIGHT - PLOT_LEFT);
    }

    private static double log2(double ratio) {
        return Math.log(ratio) / Math.log(2);
    }

    private static String escape(String text) {
        return StringEscapeUtils.escapeXml10(text);
    }

    private void add(String format, Object... arguments) {
        svg.append(String.format(Locale.ROOT, format, arguments)).append('\n');
    }
}
