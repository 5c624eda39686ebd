package dev.cinnabar.gateway.kt;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.write.Expiry;
import io.netty.handler.codec.DateFormatter;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Date;
import java.util.OptionalLong;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Between deadlines and Kyoto Tycoon's {@code xt}, which is the last whole second of a key's life. */
final class ExpiryTimes {
    static final String HEADER = "X-Kt-Xt";

    /** Clients say "never" with a huge number. Any shorter time ends before the latest deadline that there is. */
    private static final long TTL_SECONDS_MAX = Duration.ofDays(5000 * 365).toSeconds();

    private static final Pattern SECONDS = Pattern.compile("[0-9]+(\\.[0-9]*)?|-[0-9]+");

    private ExpiryTimes() {}

    static long seconds(long deadlineMillis) {
        return deadlineMillis / 1000;
    }

    static String date(long deadlineMillis) {
        return DateFormatter.format(Date.from(Instant.ofEpochMilli(deadlineMillis)));
    }

    /** A procedure's {@code xt}: seconds from now or, negated, since 1970. Null is never. */
    static @Nullable Expiry ofParameter(OptionalLong xt) {
        if (xt.isEmpty()) return null;
        long seconds = xt.getAsLong();
        if (seconds < 0) return through(-Math.max(seconds, -Long.MAX_VALUE));
        if (seconds > TTL_SECONDS_MAX) return null;
        return new Expiry.After(Duration.ofMillis(Math.max(1, seconds * 1000)));
    }

    /** The header of a PUT: a date, or seconds since 1970. Null is never, and so is a time that is not after 1970. */
    static @Nullable Expiry ofHeader(@Nullable String text) {
        if (text == null) return null;
        long seconds = SECONDS.matcher(text).matches()
                ? (long) Double.parseDouble(text)
                : parseDate(text).getEpochSecond();
        return seconds > 0 ? through(seconds) : null;
    }

    private static @Nullable Expiry through(long second) {
        return second > Expiry.UNIX_SECONDS_MAX ? null : new Expiry.At(Instant.ofEpochMilli(second * 1000 + 999));
    }

    private static Instant parseDate(String text) {
        try {
            return text.indexOf('-') == "yyyy".length()
                    ? Expiry.expiresAt(text).deadline()
                    : OffsetDateTime.parse(text.replace(" UTC", " GMT"), DateTimeFormatter.RFC_1123_DATE_TIME)
                            .toInstant();
        } catch (DateTimeException | CinnabarException notADate) {
            throw Errors.bad(HEADER + " is " + Text.quote(text)
                    + "; give seconds since 1970, or a date like Thu, 31 Jan 2030 12:00:00 GMT");
        }
    }
}
