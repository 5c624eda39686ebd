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
import java.util.Optional;
import java.util.stream.Stream;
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
        Action action = named(in.text(), Action.values()).orElseThrow(() -> in.damaged("its action is unknown"));
        return new Change(action, Address.Tcp.readOrNull(in));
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
        if (in.bool())
            throw new CinnabarException(
                    named(in.text(), ErrorCode.values()).orElse(ErrorCode.OUTCOME_UNKNOWN), in.text());
        return new Lineup(
                Address.Tcp.read(in), in.list(Muster.MEMBERS_MAX, Address.Tcp::read), Address.Tcp.readOrNull(in));
    }

    private static <E extends Enum<E>> Optional<E> named(String name, E[] known) {
        return Stream.of(known).filter(each -> each.name().equals(name)).findAny();
    }
}
