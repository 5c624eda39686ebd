package dev.cinnabar.core;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Durations as people write them, in flags, requests and files alike. */
public final class Durations {
    /** A century: far from where arithmetic on nanoseconds overflows. */
    public static final Duration MAX = Duration.ofDays(36_500);

    /** Lower case only: 3M could be taken for months. */
    private static final Pattern DURATION = Pattern.compile("(\\d{1,19}(?:\\.\\d{1,9})?) ?(ms|s|m|h|d)");

    private static final Map<String, Long> MILLIS =
            Map.of("ms", 1L, "s", 1000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L);

    private Durations() {}

    /** In whole milliseconds. */
    public static Duration parse(String text) {
        if (text.equals("0")) return Duration.ZERO;
        Matcher parts = DURATION.matcher(text);
        if (!parts.matches())
            throw refused(text, "is not a duration; write a number and ms, s, m, h or d, such as 30s");
        var millis =
                new BigDecimal(parts.group(1)).multiply(BigDecimal.valueOf(requireNonNull(MILLIS.get(parts.group(2)))));
        if (millis.compareTo(BigDecimal.valueOf(MAX.toMillis())) > 0) throw refused(text, "is too large; choose less");
        return Duration.ofMillis(millis.longValue());
    }

    /** In the largest unit that holds it exactly, as {@link #parse} reads it. */
    public static String format(Duration duration) {
        long millis = duration.toMillis();
        if (millis == 0) return "0s";
        Map.Entry<String, Long> unit = MILLIS.entrySet().stream()
                .filter(each -> millis % each.getValue() == 0)
                .max(Map.Entry.comparingByValue())
                .orElseThrow();
        return millis / unit.getValue() + unit.getKey();
    }

    private static CinnabarException refused(String text, String why) {
        return new CinnabarException(ErrorCode.BAD_REQUEST, Text.quote(text) + " " + why);
    }
}
