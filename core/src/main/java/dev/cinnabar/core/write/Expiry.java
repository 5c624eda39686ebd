package dev.cinnabar.core.write;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Durations;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import org.jspecify.annotations.Nullable;

/** When a put's key is to be deleted, as its writer said it: after a time, or at one. */
public sealed interface Expiry {
    /** The last second of the year 9999. A count of milliseconds that is taken for seconds lies beyond it. */
    long UNIX_SECONDS_MAX = 253_402_300_799L;

    record After(Duration ttl) implements Expiry {}

    record At(Instant deadline) implements Expiry {}

    static After ttl(String text) {
        Duration ttl = Durations.parse(text);
        if (!ttl.isZero()) return new After(ttl);
        throw new CinnabarException(
                ErrorCode.BAD_REQUEST, "a ttl must be at least 1ms; leave it out for a key that never expires");
    }

    /** From RFC 3339, also with a space for its T or without the colon of its offset; or from seconds since 1970. */
    static At expiresAt(String text) {
        try {
            Instant deadline = text.matches("[0-9]{1,12}")
                    ? Instant.ofEpochSecond(Long.parseLong(text))
                    : OffsetDateTime.parse(text.replaceFirst("(?<=^.{10}) ", "T")
                                    .replaceFirst(" ?([+-]\\d\\d):?(\\d\\d)$", "$1:$2"))
                            .toInstant();
            if (deadline.getEpochSecond() > 0 && deadline.getEpochSecond() <= UNIX_SECONDS_MAX) return new At(deadline);
        } catch (DateTimeException notATime) {
            // It is refused in the same words as one that is out of range.
        }
        throw new CinnabarException(
                ErrorCode.BAD_REQUEST,
                Text.quote(text)
                        + " is not a time to expire at; write it like 2030-01-31T12:00:00Z, or in seconds since 1970");
    }

    /** At most one of the two may be given; null if neither is. */
    static @Nullable Expiry of(@Nullable String ttl, @Nullable String expiresAt) {
        if (ttl == null) return expiresAt == null ? null : expiresAt(expiresAt);
        if (expiresAt == null) return ttl(ttl);
        throw new CinnabarException(ErrorCode.BAD_REQUEST, "ttl and expires_at conflict; give only one");
    }

    /** The deadline of a put that is committed at {@code nowMillis}. Both count from 1970. */
    default long deadlineMillis(long nowMillis) {
        return this instanceof After after
                ? nowMillis + after.ttl().toMillis()
                : ((At) this).deadline().toEpochMilli();
    }
}
