package dev.cinnabar.core.admin;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;

/**
 * How fast a producer may write, over all members together.
 *
 * @param writesPerSecond puts and deletes, or {@link #UNLIMITED}
 * @param bytesPerSecond of keys and values, or {@link #UNLIMITED}
 */
public record Quota(long writesPerSecond, long bytesPerSecond) {
    public static final long UNLIMITED = 0;

    /** No root comes near it, and JSON's numbers hold it exactly. */
    public static final long RATE_MAX = 1_000_000_000_000L;

    public static final Quota NONE = new Quota(UNLIMITED, UNLIMITED);

    public Quota {
        if (Math.min(writesPerSecond, bytesPerSecond) < 0 || Math.max(writesPerSecond, bytesPerSecond) > RATE_MAX) {
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST, "a quota is out of range; use 1 to " + RATE_MAX + ", or 0 for none");
        }
    }
}
