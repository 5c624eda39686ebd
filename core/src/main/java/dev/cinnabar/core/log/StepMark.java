package dev.cinnabar.core.log;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;

/**
 * The mark by which a delayed replica joins transactions into a step: no node may show the state after a marked record,
 * so it is applied together with all up to the next one that has no mark.
 */
public final class StepMark {
    /** Every node holds a whole step in memory, as it does a transaction. Counted by {@link #weight}. */
    public static final long STEP_BYTES_MAX = Limits.TRANSACTION_BYTES_MAX;

    // A marked LogRecord:
    //
    //   format u8 | marks u8, with GOES_ON | content | log hash | bodies | new keys | crc
    //
    // "New keys" has a bit for each op, the first op's lowest in the first byte. It is set if the key was
    // absent before, so that a node which has only the log can leave a key that came and went within the
    // step out of the net change.
    static final int GOES_ON = 1;
    private static final int MARKS_OFFSET = 1;

    /** What an op takes on the heap while it is applied, besides its bytes. */
    private static final int OP_BYTES = 512;

    private StepMark() {}

    public static boolean goesOn(LogRecord record) {
        return goesOn(record.bytes());
    }

    /** Of a record that has been checked. */
    public static boolean goesOn(byte[] record) {
        return (record[MARKS_OFFSET] & GOES_ON) != 0;
    }

    /** The record with the mark. {@code isAbsent} tells of the state just before it. */
    public static LogRecord add(LogRecord record, Predicate<Key> isAbsent) {
        if (goesOn(record)) return record;
        List<Op> ops = record.transaction().ops();
        var newKeys = new byte[newKeysBytes(ops.size())];
        for (int i = 0; i < ops.size(); i++) {
            if (isAbsent.test(ops.get(i).key())) newKeys[i / 8] |= (byte) (1 << (i % 8));
        }
        byte[] unchecked = Arrays.copyOf(record.bytes(), record.bytes().length - Integer.BYTES);
        unchecked[MARKS_OFFSET] |= GOES_ON;
        var out = new ByteWriter(record.bytes().length + newKeys.length);
        return new LogRecord(
                record.transaction(), out.raw(unchecked).raw(newKeys).toCheckedBytes());
    }

    /** Whether the key of that op is known to have been absent before. Only a marked record says. */
    public static boolean isNewKey(LogRecord record, int op) {
        if (!goesOn(record)) return false;
        int start = record.bytes().length
                - Integer.BYTES
                - newKeysBytes(record.transaction().ops().size());
        return (record.bytes()[start + op / 8] & (1 << (op % 8))) != 0;
    }

    /** How much the record counts towards {@link #STEP_BYTES_MAX}. */
    public static long weight(LogRecord record) {
        return record.bytes().length
                + (long) OP_BYTES * record.transaction().ops().size();
    }

    static int newKeysBytes(int ops) {
        return (ops + 7) / 8;
    }
}
