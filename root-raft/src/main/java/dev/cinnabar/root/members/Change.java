package dev.cinnabar.root.members;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.admin.Lineup;
import dev.cinnabar.root.transport.Kind;
import dev.cinnabar.root.transport.Packet;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What an operator asks of the leader.
 *
 * @param member null only where the leader may pick its successor
 */
record Change(Action action, Address.@Nullable Tcp member) {
    //   CHANGE        action text | member text, empty for none
    //   CHANGE_REPLY  0 u8 | leader text | member count var | a text for each member | joining text, empty for none
    //                 1 u8 | error code text | message text

    enum Action {
        ADD,
        REMOVE,
        TRANSFER_LEADER
    }

    Packet encode() {
        return new Packet(
                Kind.CHANGE,
                new ByteWriter()
                        .text(action.name())
                        .text(Objects.toString(member, ""))
                        .toBytes());
    }

    static Change decode(Packet call) {
        var in = new ByteReader(call.body(), "a change of members");
        return new Change(Action.valueOf(in.text()), addressOrNull(in));
    }

    static Packet reply(Lineup lineup) {
        var out = new ByteWriter().bool(false).text(lineup.leader().toString());
        out.list(lineup.members(), (member, writer) -> writer.text(member.toString()));
        return new Packet(
                Kind.CHANGE_REPLY,
                out.text(Objects.toString(lineup.joining(), "")).toBytes());
    }

    static Packet reply(Throwable failure) {
        Throwable cause = CinnabarException.unwrap(failure);
        ErrorCode code = cause instanceof CinnabarException known ? known.code() : ErrorCode.OUTCOME_UNKNOWN;
        var out = new ByteWriter().bool(true).text(code.name()).text(CinnabarException.describe(cause));
        return new Packet(Kind.CHANGE_REPLY, out.toBytes());
    }

    /** Fails as the leader did. */
    static Lineup result(Packet reply) {
        var in = new ByteReader(reply.body(), "the leader's answer");
        if (in.bool()) throw new CinnabarException(ErrorCode.valueOf(in.text()), in.text());
        return new Lineup(address(in), in.list(Muster.MEMBERS_MAX, Change::address), addressOrNull(in));
    }

    private static Address.Tcp address(ByteReader in) {
        return Address.Tcp.parse(in.text());
    }

    private static Address.@Nullable Tcp addressOrNull(ByteReader in) {
        String text = in.text();
        return text.isEmpty() ? null : Address.Tcp.parse(text);
    }
}
