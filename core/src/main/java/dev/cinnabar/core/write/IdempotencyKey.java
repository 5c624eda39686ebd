package dev.cinnabar.core.write;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.util.regex.Pattern;

/** The name that a writer gives to a write, so that the root can know a repeat of it. */
public final class IdempotencyKey {
    public static final String HEADER = "Idempotency-Key";

    private static final Pattern SHAPE = Pattern.compile("[ -~]{1,255}");

    private IdempotencyKey() {}

    public static String require(String key) {
        if (SHAPE.matcher(key).matches() && !key.isBlank()) return key;
        throw new CinnabarException(
                ErrorCode.BAD_REQUEST, "an " + HEADER + " has 1 to 255 printable ASCII characters; use a random UUID");
    }
}
