package dev.cinnabar.ops.config;

import dev.cinnabar.core.Text;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.TypeConversionException;

/** Durations and sizes as people write them. */
final class Units {
    private static final Pattern QUANTITY = Pattern.compile("(\\d{1,19}(?:\\.\\d{1,9})?) ?([a-z]*)");
    private static final Map<String, Long> MILLIS =
            Map.of("ms", 1L, "s", 1000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L);
    private static final Map<String, Long> BYTES = Map.of(
            "", 1L,
            "b", 1L,
            "kb", 1000L,
            "mb", 1000_000L,
            "gb", 1000_000_000L,
            "tb", 1000_000_000_000L,
            "kib", 1L << 10,
            "mib", 1L << 20,
            "gib", 1L << 30,
            "tib", 1L << 40);

    /** A century, and an exbibyte: far from where arithmetic on nanoseconds or bytes overflows. */
    private static final long MILLIS_MAX = Duration.ofDays(36_500).toMillis();

    private static final long BYTES_MAX = 1L << 60;

    private Units() {}

    static Duration duration(String text) {
        if (text.equals("0")) return Duration.ZERO;
        // Lower case only: 3M could be taken for months.
        return Duration.ofMillis(
                scale(text, text, MILLIS, MILLIS_MAX, "a duration; write a number and ms, s, m, h or d, such as 30s"));
    }

    static long size(String text) {
        return scale(
                text,
                text.toLowerCase(Locale.ROOT),
                BYTES,
                BYTES_MAX,
                "a size; write a number and KB, MB, GB, TB, KiB, MiB, GiB or TiB, such as 64MB");
    }

    private static long scale(String typed, String text, Map<String, Long> units, long max, String expected) {
        Matcher quantity = QUANTITY.matcher(text);
        Long unit = quantity.matches() ? units.get(quantity.group(2)) : null;
        if (unit == null) throw new TypeConversionException(Text.quote(typed) + " is not " + expected);
        BigDecimal amount = new BigDecimal(quantity.group(1)).multiply(BigDecimal.valueOf(unit));
        if (amount.compareTo(BigDecimal.valueOf(max)) > 0) {
            throw new TypeConversionException(Text.quote(typed) + " is too large; choose less");
        }
        return amount.longValue();
    }
}
