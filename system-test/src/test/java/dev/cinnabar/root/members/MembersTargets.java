package dev.cinnabar.root.members;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.admin.Lineup;
import dev.cinnabar.root.transport.Kind;
import dev.cinnabar.root.transport.Packet;
import dev.cinnabar.systemtest.fuzz.Codec;
import dev.cinnabar.systemtest.fuzz.Target;
import java.util.List;

/** The calls by which members of the root report on themselves and change the group. */
public final class MembersTargets {
    private MembersTargets() {}

    public static List<Target> all() {
        return List.of(
                Codec.of(
                                body -> Change.decode(new Packet(Kind.CHANGE, body)),
                                change -> change.encode().body())
                        .target("root-change", Change.class),
                Codec.of(
                                body -> Change.result(new Packet(Kind.CHANGE_REPLY, body)),
                                lineup -> Change.reply(lineup).body())
                        // A reply may carry any error of the leader's.
                        .orRefusing(ErrorCode.values())
                        .target("root-change-reply", Lineup.class),
                Codec.of(
                                body -> Report.decode(new Packet(Kind.REPORT_REPLY, body)),
                                report -> report.encode().body())
                        .target("root-report", Report.class));
    }
}
