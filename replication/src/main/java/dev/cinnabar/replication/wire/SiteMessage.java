package dev.cinnabar.replication.wire;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Shard;
import java.util.Arrays;
import java.util.List;

/** The messages by which the relays and proxies of a data centre find each other. */
public sealed interface SiteMessage extends Message {
    /** Relays in one data centre. They all connect to each other, and every proxy to each of them. */
    int RELAYS_MAX = 32;

    /** What a relay is doing for its data centre. It is sent as its name. */
    enum Duty {
        /** Holds no connection to a replica, and is otherwise a proxy. */
        STANDBY,
        /** Has just become active, and is looking for a replica. */
        CONNECTING,
        /** Is connected to a replica. */
        ACTIVE,
        /** Is active but has reached no replica for a while, so it no longer counts as one of the actives. */
        CUT_OFF
    }

    /** A relay that the sender is connected to, and the address that worked. */
    record Relay(long nodeId, Address.Tcp address) {
        void writeTo(ByteWriter out) {
            out.i64(nodeId).text(address.toString());
        }

        static Relay read(ByteReader in) {
            return new Relay(in.i64(), Address.Tcp.read(in));
        }
    }

    /** Sent by a relay before its first heartbeat, on every change, and now and then. */
    record RelayState(Duty duty, int shards, List<Relay> relays) implements SiteMessage {
        @Override
        public void writeTo(ByteWriter out) {
            out.text(duty.name()).varLong(shards).list(relays, Relay::writeTo);
        }

        static RelayState read(ByteReader in) {
            String name = in.text();
            Duty duty = Arrays.stream(Duty.values())
                    .filter(known -> known.name().equals(name))
                    .findFirst()
                    .orElse(Duty.STANDBY);
            int shards = in.varInt(Shard.LOGICAL);
            if (!Shard.isValidCount(shards)) throw in.damaged("it gives " + shards + " shards");
            return new RelayState(duty, shards, in.list(RELAYS_MAX, Relay::read));
        }
    }

    /** Tells a relay of others at its site that it did not list. */
    record Introduce(List<Relay> relays) implements SiteMessage {
        @Override
        public void writeTo(ByteWriter out) {
            out.list(relays, Relay::writeTo);
        }

        static Introduce read(ByteReader in) {
            return new Introduce(in.list(RELAYS_MAX, Relay::read));
        }
    }
}
