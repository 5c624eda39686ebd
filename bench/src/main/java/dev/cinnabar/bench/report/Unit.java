package dev.cinnabar.bench.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.text.NumberFormat;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** What a figure counts, and which way is better. */
public record Unit(String symbol, boolean higherIsBetter) {
    public static final Unit KEYS_PER_SECOND = new Unit("keys/s", true);
    public static final Unit WRITES_PER_SECOND = new Unit("writes/s", true);
    public static final Unit MICROSECONDS = new Unit("µs", false);
    public static final Unit SECONDS = new Unit("s", false);
    public static final Unit BYTES = new Unit("B", false);
    public static final Unit MEGABYTES = new Unit("MB", false);

    public String format(double figure) {
        // Hit rates differ in their last nines.
        if (symbol.equals("%") && figure > 99) return String.format(Locale.ROOT, "%.4f %%", figure);
        return digits(figure) + " " + symbol;
    }

    /** The series with the best median. */
    public Series best(List<Series> candidates) {
        Comparator<Series> byMedian = Comparator.comparingDouble(Series::median);
        return higherIsBetter ? Collections.max(candidates, byMedian) : Collections.min(candidates, byMedian);
    }

    /** Three significant digits: no benchmark repeats more closely than that. */
    static String digits(double figure) {
        NumberFormat format = NumberFormat.getInstance(Locale.ROOT);
        format.setMaximumFractionDigits(4);
        return format.format(BigDecimal.valueOf(figure).round(new MathContext(3)));
    }
}
