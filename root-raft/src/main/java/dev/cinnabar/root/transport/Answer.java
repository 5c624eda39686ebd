package dev.cinnabar.root.transport;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.util.OptionalLong;

/** How a call to another member ended. */
public sealed interface Answer {
    record Reply(Packet packet) implements Answer {}

    /** The member cannot have seen the request. */
    record NotSent(String why) implements Answer {}

    /** The member may have seen the request, and acted on it. */
    record Lost(String why) implements Answer {}

    /** The {@code var} that is the whole of a reply of this kind. Empty if there is no such reply, or it has no body. */
    default OptionalLong number(Kind kind) {
        if (!(this instanceof Reply reply)
                || reply.packet().kind() != kind
                || reply.packet().length() == 0) return OptionalLong.empty();
        return OptionalLong.of(new ByteReader(reply.packet().body(), "a member's reply").varLong());
    }

    /** The reply, if there is one of this kind. Fails with {@code UNAVAILABLE}. */
    default Packet require(Kind kind) {
        if (this instanceof Reply reply && reply.packet().kind() == kind) return reply.packet();
        String why = "a member gave an unexpected reply; run one release on every member";
        if (this instanceof NotSent notSent) why = notSent.why();
        if (this instanceof Lost lost) why = lost.why();
        throw new CinnabarException(ErrorCode.UNAVAILABLE, why);
    }
}
