package dev.cinnabar.replication.wire;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Role;
import org.jspecify.annotations.Nullable;

/**
 * Who is at the other end.
 *
 * @param peer where it accepts peers, if it does
 * @param site the data centre of a relay; empty on other roles
 * @param weight its share of fetches, beside the other upstreams of whoever asks
 */
public record Identity(long nodeId, Role role, String name, Address.@Nullable Tcp peer, String site, int weight) {
    void writeTo(ByteWriter out) {
        out.i64(nodeId)
                .text(role.label())
                .text(name)
                .text(peer == null ? "" : peer.toString())
                .text(site)
                .varLong(weight);
    }

    static Identity read(ByteReader in) {
        long nodeId = in.i64();
        Role role = Role.ofLabel(in.text()).orElseThrow(() -> in.damaged("it names no role"));
        return new Identity(
                nodeId,
                role,
                in.text(),
                Address.Tcp.readOrNull(in),
                in.text(),
                Math.max(1, in.varInt(Integer.MAX_VALUE)));
    }
}
