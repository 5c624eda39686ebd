package dev.cinnabar.root.transport;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Every message that members exchange. A frame of any other kind ends its connection. */
public enum Kind {
    HELLO(1),
    WELCOME(2),
    /** Why the sender will not talk to the receiver, as {@code text}. It then hangs up. */
    REFUSAL(3),
    /** Writes for the leader to propose. */
    FORWARD(4),
    FORWARD_REPLY(5),
    /** Asks the leader when a producer's quota allows a write. */
    PERMIT(6),
    PERMIT_REPLY(7),
    /** Asks the leader for the steady clock's reading. */
    CLOCK(8),
    CLOCK_REPLY(9),
    /** Asks a member how it is. */
    REPORT(10),
    REPORT_REPLY(11),
    /** Asks the leader to change the members, or to hand over. */
    CHANGE(12),
    CHANGE_REPLY(13),
    /** Passes on a survey of the fleet, in the peer protocol's encoding. */
    SURVEY(14),
    SURVEY_REPLY(15),

    // The rest are JRaft's protobuf messages of these names.
    ERROR(16),
    REQUEST_VOTE(17),
    REQUEST_VOTE_REPLY(18),
    APPEND_ENTRIES(19),
    APPEND_ENTRIES_REPLY(20),
    READ_INDEX(21),
    READ_INDEX_REPLY(22),
    TIMEOUT_NOW(23),
    TIMEOUT_NOW_REPLY(24),
    INSTALL_SNAPSHOT(25),
    INSTALL_SNAPSHOT_REPLY(26),
    GET_FILE(27),
    GET_FILE_REPLY(28);

    private static final List<Kind> ALL = List.of(values());

    final int code;

    Kind(int code) {
        this.code = code;
    }

    static @Nullable Kind ofCode(int code) {
        for (Kind kind : ALL) {
            if (kind.code == code) return kind;
        }
        return null;
    }
}
