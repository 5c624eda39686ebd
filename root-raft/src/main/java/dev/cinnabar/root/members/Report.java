package dev.cinnabar.root.members;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.admin.Feature;
import dev.cinnabar.root.transport.Kind;
import dev.cinnabar.root.transport.Packet;
import java.util.Optional;

/**
 * What a member says of itself.
 *
 * @param newcomer whether it was started empty, to be added
 * @param shortage why it takes no writes, if its disk is nearly full
 * @param protocol its highest peer protocol, which also tells which {@link Feature}s it has
 */
record Report(
        String name,
        long index,
        boolean leads,
        boolean ready,
        boolean newcomer,
        Optional<String> shortage,
        int protocol) {
    //   REPORT        nothing
    //   REPORT_REPLY  name text | index var | leads bool | ready bool | newcomer bool | shortage text, empty for none
    //                 | [protocol var]

    Packet encode() {
        var out = new ByteWriter()
                .text(name)
                .varLong(index)
                .bool(leads)
                .bool(ready)
                .bool(newcomer)
                .text(shortage.orElse(""))
                .varLong(protocol);
        return new Packet(Kind.REPORT_REPLY, out.toBytes());
    }

    static Report decode(Packet reply) {
        var in = new ByteReader(reply.body(), "a member's report");
        return new Report(
                in.text(),
                in.varLong(),
                in.bool(),
                in.bool(),
                in.bool(),
                Optional.of(in.text()).filter(why -> !why.isEmpty()),
                in.remaining() == 0 ? 1 : in.varInt(Integer.MAX_VALUE));
    }

    boolean has(Feature feature) {
        return protocol >= feature.since;
    }

    /** It follows a leader, and has room for what that one sends. */
    boolean isFit() {
        return ready && shortage.isEmpty();
    }
}
