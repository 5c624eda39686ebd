package dev.cinnabar.replication.wire;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.read.Tier;

/** What a node says when asked for one value. On the wire: a kind {@code u8}, and for a value its {@code bytes}. */
public sealed interface Answer {
    /** {@code tier} is as the asker sees it: L2 from a relay's data centre, L3 from a replica. */
    record Value(byte[] bytes, Tier tier) implements Answer {}

    enum Lacking implements Answer {
        /** It has not reached that version. Asking again shortly may help. */
        NOT_YET,
        /** It does not hold that value, and will not. */
        GONE,
        /** A relay could get it from nowhere. */
        UNREACHABLE
    }

    static void writeTo(Answer answer, ByteWriter out) {
        if (answer instanceof Value value) {
            out.u8(value.tier() == Tier.L3 ? 1 : 2).bytes(value.bytes());
            return;
        }
        out.u8(
                switch ((Lacking) answer) {
                    case NOT_YET -> 3;
                    case GONE -> 4;
                    case UNREACHABLE -> 5;
                });
    }

    static Answer read(ByteReader in) {
        int kind = in.u8();
        return switch (kind) {
            case 1 -> new Value(in.bytes(), Tier.L3);
            case 2 -> new Value(in.bytes(), Tier.L2);
            case 3 -> Lacking.NOT_YET;
            case 4 -> Lacking.GONE;
            case 5 -> Lacking.UNREACHABLE;
            default -> throw in.unknown("answer kind", kind);
        };
    }
}
