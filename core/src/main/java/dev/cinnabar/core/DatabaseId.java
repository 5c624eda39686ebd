package dev.cinnabar.core;

import java.util.HexFormat;
import java.util.UUID;

/** Names one history of transactions. Chosen at random when a database is created. */
public record DatabaseId(long high, long low) {
    public static DatabaseId random() {
        var uuid = UUID.randomUUID();
        return new DatabaseId(uuid.getMostSignificantBits(), uuid.getLeastSignificantBits());
    }

    public void writeTo(ByteWriter out) {
        out.i64(high).i64(low);
    }

    public static DatabaseId read(ByteReader in) {
        return new DatabaseId(in.i64(), in.i64());
    }

    /** 32 hexadecimal digits. */
    @Override
    public String toString() {
        return HexFormat.of().toHexDigits(high) + HexFormat.of().toHexDigits(low);
    }
}
