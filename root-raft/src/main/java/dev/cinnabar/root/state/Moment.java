package dev.cinnabar.root.state;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;

/**
 * One instant by the leader's two clocks.
 *
 * @param wallMillis since 1970. It dates transactions and deadlines, and may jump
 * @param steadyMillis by the root's steady clock, which only counts time that passes. It says when things are due
 */
public record Moment(long wallMillis, long steadyMillis) {
    /** Of a batch that no leader has taken yet. */
    public static final Moment UNSET = new Moment(0, 0);

    /** How far the wall clock has jumped since the steady one began. */
    public long skewMillis() {
        return wallMillis - steadyMillis;
    }

    /** The steady clock's reading at a time on the wall clock, or now if that has passed. */
    public long steadyAt(long deadlineMillis) {
        return steadyMillis + Math.max(0, deadlineMillis - wallMillis);
    }

    void writeTo(ByteWriter out) {
        out.varLong(wallMillis).varLong(steadyMillis);
    }

    static Moment read(ByteReader in) {
        return new Moment(in.varLong(), in.varLong());
    }
}
