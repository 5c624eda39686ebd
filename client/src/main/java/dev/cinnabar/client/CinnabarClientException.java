package dev.cinnabar.client;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** A request that was refused or could not be answered. Act on the {@link #code}; the message is for people. */
public final class CinnabarClientException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** Why. A write that fails with any code but {@link #OUTCOME_UNKNOWN} changed nothing. Releases may add codes. */
    public enum Code {
        /** The request is malformed, or was sent to a node that does not take it. */
        BAD_REQUEST,
        /** The request or its answer is past a limit. */
        TOO_LARGE,
        /** A condition of the transaction does not hold. */
        CONDITION_FAILED,
        /** What was asked for is no longer kept. */
        GONE,
        /** The position belongs to another database than the nodes serve, as after a restore. */
        WRONG_DATABASE,
        /** No node could answer in time, or the calling thread was interrupted. */
        UNAVAILABLE,
        /** The write may or may not have been committed. A consistent read shows how things stand. */
        OUTCOME_UNKNOWN,
        /** Data failed its checksum and was not served. */
        DAMAGED,
        /** The token is missing or unknown, or a certificate is not trusted. */
        UNAUTHORIZED,
        /** The token does not allow this. */
        FORBIDDEN,
        /** The producer stayed over its quota for as long as the call could wait. */
        OVER_QUOTA,
        /** No member of the root takes the write, because disks are nearly full. */
        NO_SPACE,
        /** A stored value is not what its codec expects. */
        UNDECODABLE,
        /** The client, watch or cache has been closed. */
        CLOSED,
        /** A bug, or an error that this release does not know. */
        INTERNAL
    }

    private final Code code;

    public CinnabarClientException(Code code, String message) {
        this(code, message, null);
    }

    public CinnabarClientException(Code code, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.code = requireNonNull(code);
    }

    /** Why the request failed. */
    public Code code() {
        return code;
    }
}
