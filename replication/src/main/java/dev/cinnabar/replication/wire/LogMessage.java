package dev.cinnabar.replication.wire;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.StoredValue;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The messages that move the log, and copies of the state. */
public sealed interface LogMessage extends Message {
    /** A sender stops once this many bytes of records are unacknowledged. It fills 250 Mbit/s at 130 ms. */
    int WINDOW_BYTES = 4 << 20;
    /** A batch or a page ends at about this size, unless a single record is larger. */
    int BATCH_BYTES = 1 << 20;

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
            return new Batch(in.varLong(), in.list(BATCH_BYTES, ByteReader::bytes));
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

    /** Asks for the {@link Rows} that follow a key, or for the first ones. The source remembers nothing. */
    record Scan(boolean withValues, @Nullable Key after) implements LogMessage {
        @Override
        public void writeTo(ByteWriter out) {
            out.bool(withValues).bool(after != null);
            if (after != null) out.key(after);
        }

        static Scan read(ByteReader in) {
            return new Scan(in.bool(), in.bool() ? in.key() : null);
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

        static Rows read(ByteReader in) {
            return new Rows(
                    Head.read(in),
                    in.bool(),
                    in.list(
                            BATCH_BYTES,
                            from -> new Row(
                                    from.key(), Entry.read(from), from.bool() ? StoredValue.read(from) : null)));
        }
    }
}
