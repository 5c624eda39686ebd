package dev.cinnabar.replication.wire;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdException;
import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.StoredValue;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The messages that move the log, and copies of the state. */
public sealed interface LogMessage extends Message {
    /** A sender stops once this many bytes of records are unacknowledged. It fills 250 Mbit/s at 130 ms. */
    int WINDOW_BYTES = 4 << 20;
    /** A batch or a page ends at about this size, unless a single record is larger. */
    int BATCH_BYTES = 1 << 20;
    /** More than fit in one, since a record or a row counts for over 32 bytes. Far more would fit on the wire. */
    int BATCH_ITEMS_MAX = BATCH_BYTES / 16;
    /** No request for a batch or a page waits longer, so a source need not read one that was asked for longer ago. */
    Duration READ_TIMEOUT = Duration.ofSeconds(30);

    /** Asks for {@link Batch} notices from {@code after} on. The reply is {@link Done}, and they follow it. */
    record Subscribe(DatabaseId database, long after) implements LogMessage {
        @Override
        public void writeTo(ByteWriter out) {
            database.writeTo(out);
            out.varLong(after);
        }

        static Subscribe read(ByteReader in) {
            return new Subscribe(DatabaseId.read(in), in.varLong());
        }
    }

    record Unsubscribe() implements LogMessage {}

    /** Consecutive encoded {@link LogRecord}s. */
    record Batch(long firstIndex, List<byte[]> records) implements LogMessage {
        public long lastIndex() {
            return firstIndex + records.size() - 1;
        }

        public int bytes() {
            return records.stream().mapToInt(record -> record.length).sum();
        }

        @Override
        public void writeTo(ByteWriter out) {
            out.varLong(firstIndex).list(records, (record, to) -> to.bytes(record));
        }

        static Batch read(ByteReader in) {
            return new Batch(in.varLong(), in.list(BATCH_ITEMS_MAX, ByteReader::bytes));
        }
    }

    /** This many more bytes of records have been applied, and leave the window. */
    record Ack(long bytes) implements LogMessage {
        @Override
        public void writeTo(ByteWriter out) {
            out.varLong(bytes);
        }

        static Ack read(ByteReader in) {
            return new Ack(in.varLong());
        }
    }

    /** Asks for one {@link Batch}, which is empty if nothing follows {@code after} yet. */
    record ReadLog(DatabaseId database, long after, int hops) implements LogMessage {
        @Override
        public void writeTo(ByteWriter out) {
            database.writeTo(out);
            out.varLong(after).varLong(hops);
        }

        static ReadLog read(ByteReader in) {
            return new ReadLog(DatabaseId.read(in), in.varLong(), in.varInt(Freshness.HOPS_MAX));
        }
    }

    /** Asks the root, through each node between, for its committed {@link Index}. */
    record ReadIndex(int hops) implements LogMessage {
        @Override
        public void writeTo(ByteWriter out) {
            out.varLong(hops);
        }

        static ReadIndex read(ByteReader in) {
            return new ReadIndex(in.varInt(Freshness.HOPS_MAX));
        }
    }

    record Index(long index) implements LogMessage {
        @Override
        public void writeTo(ByteWriter out) {
            out.varLong(index);
        }

        static Index read(ByteReader in) {
            return new Index(in.varLong());
        }
    }

    /**
     * Asks for the {@link Rows} that follow a key, or for the first ones. The source remembers nothing.
     *
     * @param pageBytes about how much to send; a source that speaks version 1 ignores it
     */
    record Scan(boolean withValues, @Nullable Key after, int pageBytes) implements LogMessage {
        @Override
        public void writeTo(ByteWriter out) {
            out.bool(withValues).bool(after != null);
            if (after != null) out.key(after);
            out.varLong(pageBytes);
        }

        static Scan read(ByteReader in) {
            return new Scan(
                    in.bool(),
                    in.bool() ? in.key() : null,
                    in.remaining() == 0 ? BATCH_BYTES : Math.max(1, in.varInt(BATCH_BYTES)));
        }
    }

    /** Encoded {@link Rows}, compressed with Zstandard. From version 2 on, it is the reply to a {@link Scan}. */
    record PackedRows(int plainBytes, byte[] packed) implements LogMessage {
        /** A page, the value that took it past its size, and the writer and time of each small one. */
        private static final int PLAIN_BYTES_MAX = 16 * BATCH_BYTES + Limits.INLINE_BYTES_MAX;

        private static final int LEVEL = 1;

        public static PackedRows of(Rows rows) {
            var plain = new ByteWriter(BATCH_BYTES);
            rows.writeTo(plain);
            return new PackedRows(plain.size(), Zstd.compress(plain.toBytes(), LEVEL));
        }

        public Rows unpack() {
            try {
                return Rows.read(new ByteReader(Zstd.decompress(packed, plainBytes), "a page of a copy"));
            } catch (ZstdException e) {
                throw new CinnabarException(ErrorCode.DAMAGED, "a page of its copy does not decompress", e);
            }
        }

        @Override
        public void writeTo(ByteWriter out) {
            out.varLong(plainBytes).bytes(packed);
        }

        static PackedRows read(ByteReader in) {
            return new PackedRows(in.varInt(PLAIN_BYTES_MAX), in.bytes());
        }
    }

    /** Rows in key order, as they were at {@code head}. */
    record Rows(Head head, boolean last, List<Row> rows) implements LogMessage {
        @Override
        public void writeTo(ByteWriter out) {
            head.writeTo(out);
            out.bool(last).list(rows, (row, to) -> {
                row.entry().writeTo(to.key(row.key()));
                StoredValue value = row.value();
                to.bool(value != null);
                if (value != null) value.writeTo(to);
            });
        }

        public static Rows read(ByteReader in) {
            return new Rows(
                    Head.read(in),
                    in.bool(),
                    in.list(
                            BATCH_ITEMS_MAX,
                            from -> new Row(
                                    from.key(), Entry.read(from), from.bool() ? StoredValue.read(from) : null)));
        }
    }
}
