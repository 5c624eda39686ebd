package dev.cinnabar.store.state;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Head;

/**
 * A generation's account of itself, written in the same batch as the rows that it describes.
 *
 * @param logFrom the first index in the log; one past the head if the log is empty
 * @param logFromMillis the commit time of that transaction, so that pruning need not read it to know it is too young
 * @param historyFrom the first index at which every value is still kept
 * @param historyBytes of the superseded keys and values that are kept. Here and in {@code logBytes} a chunked value counts
 *     in full, whatever it shares, so both bound the disk that they keep in use
 */
public record Ledger(
        Head head,
        long logFrom,
        long logFromMillis,
        long logBytes,
        long historyFrom,
        long historyBytes,
        ChunkTotals chunks) {
    //   format u8 | head | log from var | its time var | log bytes var | history from var | [history bytes var]
    //             | [chunk count var | chunk bytes var] | crc
    private static final int FORMAT = 1;

    /** A state that begins at {@code head}, with no log or history before it. */
    public static Ledger startingAt(Head head) {
        return new Ledger(head, head.index() + 1, 0, 0, head.index(), 0, ChunkTotals.NONE);
    }

    Ledger with(ChunkTotals chunks) {
        return new Ledger(head, logFrom, logFromMillis, logBytes, historyFrom, historyBytes, chunks);
    }

    byte[] encode() {
        var out = new ByteWriter().u8(FORMAT);
        head.writeTo(out);
        return out.varLong(logFrom)
                .varLong(logFromMillis)
                .varLong(logBytes)
                .varLong(historyFrom)
                .varLong(historyBytes)
                .varLong(chunks.count())
                .varLong(chunks.bytes())
                .toCheckedBytes();
    }

    static Ledger decode(byte[] bytes) {
        var in = ByteReader.checked(bytes, "the store's ledger");
        in.requireFormat(FORMAT);
        return new Ledger(
                Head.read(in),
                in.varLong(),
                in.varLong(),
                in.varLong(),
                in.varLong(),
                in.remaining() == 0 ? 0 : in.varLong(),
                in.remaining() == 0 ? ChunkTotals.NONE : new ChunkTotals(in.varLong(), in.varLong()));
    }
}
