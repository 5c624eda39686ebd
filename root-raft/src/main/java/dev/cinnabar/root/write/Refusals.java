package dev.cinnabar.root.write;

import static dev.cinnabar.core.CinnabarException.hasCode;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.write.WriteRequest;

/** How a write is turned away before Raft has it, wherever it was waiting. */
public final class Refusals {
    private Refusals() {}

    public static CinnabarException stopping() {
        return new CinnabarException(
                ErrorCode.UNAVAILABLE, "this member is stopping, and nothing was written; use another");
    }

    public static CinnabarException noLeader() {
        return new CinnabarException(
                ErrorCode.UNAVAILABLE,
                "no leader took the write in time, and nothing was written; check that most of the root's members are up and reach each other");
    }

    /**
     * Whether the failure holds only for a new write. A repeat needs neither quota nor room, and must not be told that
     * nothing was written.
     */
    public static boolean sparesRepeats(WriteRequest request, Throwable failure) {
        return !request.idempotencyKey().isEmpty()
                && (hasCode(failure, ErrorCode.OVER_QUOTA) || hasCode(failure, ErrorCode.NO_SPACE));
    }
}
