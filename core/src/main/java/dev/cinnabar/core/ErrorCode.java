package dev.cinnabar.core;

import java.util.Locale;

/** Why something was not done. The names are part of the HTTP API and the peer protocol. */
public enum ErrorCode {
    /** The input is malformed or names something that does not exist. */
    BAD_REQUEST,
    /** The input or its answer is past one of the {@link Limits}. */
    TOO_LARGE,
    /** A write's condition does not hold; nothing was written. */
    CONDITION_FAILED,
    /** What was asked for is no longer kept. */
    GONE,
    /** The request or peer belongs to another database. */
    WRONG_DATABASE,
    /** It cannot be done now, and nothing was changed. A retry is safe. */
    UNAVAILABLE,
    /** A bounded queue or buffer is full, and nothing was changed. A retry is safe. */
    OVERLOADED,
    /** A write may or may not have been committed. */
    OUTCOME_UNKNOWN,
    /** Stored or received bytes fail a checksum, or do not follow their format. */
    DAMAGED,
    /** The request lacks a token that it needs, or its token is not known. */
    UNAUTHORIZED,
    /** The caller is known, but may not do this; nothing was changed. */
    FORBIDDEN,
    /** A producer has too many writes waiting for its quota; nothing was written. A later retry is safe. */
    OVER_QUOTA,
    /** A disk is nearly full; nothing was written. A retry is safe, once there is room. */
    NO_SPACE,
    /** There is no such producer or member. */
    NOT_FOUND,
    /** The request contradicts an earlier one, or what exists; nothing was changed. */
    CONFLICT,
    /** A node cannot start as configured. */
    CANNOT_START;

    /** As answers and metrics spell it. */
    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
