package dev.cinnabar.root.state;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.write.WriteResult;

/** What became of one command. Every member finds the same. */
public sealed interface Outcome {
    record Done(WriteResult result) implements Outcome {}

    /** Nothing was changed. */
    record Refused(ErrorCode code, String reason) implements Outcome {}

    default WriteResult resultOrThrow() {
        if (this instanceof Refused refused) throw new CinnabarException(refused.code(), refused.reason());
        return ((Done) this).result();
    }
}
