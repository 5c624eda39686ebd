package dev.cinnabar.core;

import java.util.HexFormat;
import java.util.Optional;
import java.util.UUID;

/** Names one history of transactions. Chosen at random when a database is created, and anew at each restore. */
public record DatabaseId(long high, long low) {
    public static DatabaseId random() {
        var uuid = UUID.randomUUID();
        return new DatabaseId(uuid.getMostSignificantBits(), uuid.getLeastSignificantBits());
    }

    /** The reverse of {@link #toString}, in either case; empty for any other text. */
    public static Optional<DatabaseId> parse(String text) {
        if (text.length() != 32 || !text.chars().allMatch(HexFormat::isHexDigit)) return Optional.empty();
        return Optional.of(new DatabaseId(
                HexFormat.fromHexDigitsToLong(text, 0, 16), HexFormat.fromHexDigitsToLong(text, 16, 32)));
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
