package dev.cinnabar.store.counts;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;

/**
 * One of the {@link RunFiles}. It is stored as {@code file var | bytes var | period}.
 *
 * @param period holds all that its rows tell of
 */
record Run(long file, long bytes, Period period) {
    void writeTo(ByteWriter out) {
        period.writeTo(out.varLong(file).varLong(bytes));
    }

    static Run read(ByteReader in) {
        return new Run(in.varLong(), in.varLong(), Period.read(in));
    }
}
