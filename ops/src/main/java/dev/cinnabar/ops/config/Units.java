package dev.cinnabar.ops.config;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Durations;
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

    /** An exbibyte: far from where arithmetic on bytes overflows. */
    private static final long BYTES_MAX = 1L << 60;

    private Units() {}

    static Duration duration(String text) {
        try {
            return Durations.parse(text);
        } catch (CinnabarException e) {
            throw new TypeConversionException(CinnabarException.describe(e));
        }
    }

    static long size(String text) {
        Matcher quantity = QUANTITY.matcher(text.toLowerCase(Locale.ROOT));
        Long unit = quantity.matches() ? BYTES.get(quantity.group(2)) : null;
        if (unit == null)
            throw new TypeConversionException(Text.quote(text)
                    + " is not a size; write a number and KB, MB, GB, TB, KiB, MiB, GiB or TiB, such as 64MB");
        BigDecimal amount = new BigDecimal(quantity.group(1)).multiply(BigDecimal.valueOf(unit));
        if (amount.compareTo(BigDecimal.valueOf(BYTES_MAX)) > 0) {
            throw new TypeConversionException(Text.quote(text) + " is too large; choose less");
        }
        return amount.longValue();
    }
}
