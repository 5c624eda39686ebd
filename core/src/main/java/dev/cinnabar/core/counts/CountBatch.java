package dev.cinnabar.core.counts;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import java.util.List;

/**
 * Counts on one hop of their way up. A sender's numbers rise, though not by one, and it offers a batch unchanged until
 * that is acknowledged. So a receiver takes each once by storing, with it, the highest number it has from that sender.
 *
 * <pre>
 * format u8 | sender i64 | number var | from var | to var | rows, as {@link RowCodec} draws them | crc
 * </pre>
 *
 * @param sender names one node's spool, for as long as that lasts
 * @param fromMillis with {@code toMillis}, a time that holds all that the rows tell of: the gap, if the batch is lost
 * @param rows in {@link CountRow#ORDER}, and merged
 */
public record CountBatch(long sender, long number, long fromMillis, long toMillis, List<CountRow> rows) {
    /** No encoded batch is larger. */
    public static final int BYTES_MAX = 1 << 20;

    private static final int FORMAT = 1;

    /** The rows of one kind. */
    public <T extends CountRow> List<T> rows(Class<T> kind) {
        return rows.stream().filter(kind::isInstance).map(kind::cast).toList();
    }

    public byte[] encode() {
        var out = new ByteWriter().u8(FORMAT).i64(sender).varLong(number);
        rows.forEach(new RowCodec(out.varLong(fromMillis).varLong(toMillis))::write);
        return out.toCheckedBytes();
    }

    /** Fails with {@code DAMAGED}. */
    public static CountBatch decode(byte[] bytes) {
        ByteReader in = ByteReader.checked(bytes, "a batch of counts");
        if (bytes.length > BYTES_MAX) throw in.damaged("it is larger than any batch");
        in.requireFormat(FORMAT);
        var batch = new CountBatch(in.i64(), in.varLong(), in.varLong(), in.varLong(), RowCodec.readAll(in));
        for (int i = 1; i < batch.rows.size(); i++) {
            if (CountRow.ORDER.compare(batch.rows.get(i - 1), batch.rows.get(i)) > 0)
                throw in.damaged("its rows are out of order");
        }
        return batch;
    }
}
