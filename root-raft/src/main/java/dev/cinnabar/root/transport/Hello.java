package dev.cinnabar.root.transport;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import java.util.List;

/**
 * Opens every connection: who calls whom, and in which group.
 *
 * @param members as the caller has them, in their canonical order; none while it waits to be added
 * @param origin how the caller's group began, if from a backup
 */
record Hello(Address.Tcp from, Address.Tcp to, List<Address.Tcp> members, String origin) {
    //   from text | to text | member count var | a text for each member | origin text, unless it is empty
    private static final int MEMBERS_MAX = 16;

    Packet encode() {
        var out = new ByteWriter().text(from.toString()).text(to.toString());
        out.list(members, (member, writer) -> writer.text(member.toString()));
        if (!origin.isEmpty()) out.text(origin);
        return new Packet(Kind.HELLO, out.toBytes());
    }

    static Hello decode(byte[] body) {
        var in = new ByteReader(body, "a Raft greeting");
        return new Hello(
                Address.Tcp.read(in),
                Address.Tcp.read(in),
                in.list(MEMBERS_MAX, Address.Tcp::read),
                in.remaining() == 0 ? "" : in.text());
    }
}
