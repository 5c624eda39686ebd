package dev.cinnabar.root.state;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.write.WriteResult;

/** What became of one command. Every member finds the same. */
public sealed interface Outcome {
    record Done(WriteResult result) implements Outcome {}

    /** Nothing was changed. */
    record Refused(ErrorCode code, String reason) implements Outcome {}

    /** Of a command that has left the database at {@code head}. */
    static Outcome done(Head head, boolean changed) {
        return new Done(new WriteResult(head.database(), head.index(), changed));
    }

    default WriteResult resultOrThrow() {
        if (this instanceof Refused refused) throw new CinnabarException(refused.code(), refused.reason());
        return ((Done) this).result();
    }
}
