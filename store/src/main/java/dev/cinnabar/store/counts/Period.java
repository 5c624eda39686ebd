package dev.cinnabar.store.counts;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import org.jspecify.annotations.Nullable;

/** A stretch of time. It is stored as {@code from var | to var}. */
public record Period(long fromMillis, long toMillis) {
    /** The shortest that holds both. */
    public Period and(@Nullable Period other) {
        return other == null
                ? this
                : new Period(Math.min(fromMillis, other.fromMillis), Math.max(toMillis, other.toMillis));
    }

    void writeTo(ByteWriter out) {
        out.varLong(fromMillis).varLong(toMillis);
    }

    static Period read(ByteReader in) {
        return new Period(in.varLong(), in.varLong());
    }
}
