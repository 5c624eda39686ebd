package dev.cinnabar.replication.mirror;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.StepMark;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.StoredValue;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One thing that a bridge asks of a mirror. Reading one checks all that can be checked without the mirror's state. */
public sealed interface Move {
    //   LOOK u8
    //   BEGIN u8 | head
    //   RECORDS u8 | count var | the bytes of each LogRecord
    //   ROWS u8 | a page, as the peer protocol has it
    //   CHUNKS u8 | count var | Chunks
    //   BEAT u8 | index var | as of var | confirmed turn var | has news u8 | if so: RolloutNews
    int LOOK = 0;
    int BEGIN = 1;
    int RECORDS = 2;
    int ROWS = 3;
    int CHUNKS = 4;
    int BEAT = 5;

    void writeTo(ByteWriter out);

    /** The chunks that the mirror must have first. */
    default List<ChunkRef> needs() {
        return List.of();
    }

    /** Only asks where the mirror stands. */
    record Look() implements Move {
        @Override
        public void writeTo(ByteWriter out) {
            out.u8(LOOK);
        }
    }

    /** Starts without keys at this place in the source's log. Unless that is index 0, {@link Rows} follow. */
    record Begin(Head start) implements Move {
        @Override
        public void writeTo(ByteWriter out) {
            start.writeTo(out.u8(BEGIN));
        }
    }

    /** The source's next transactions. During a copy they apply to the keys that it has reached. */
    record Records(List<LogRecord> records) implements Move {
        @Override
        public void writeTo(ByteWriter out) {
            out.u8(RECORDS).list(records, (record, to) -> to.bytes(record.bytes()));
        }

        @Override
        public List<ChunkRef> needs() {
            return records.stream()
                    .flatMap(record -> record.chunkLists().stream())
                    .flatMap(list -> list.chunks().stream())
                    .toList();
        }

        private static LogRecord readRecord(ByteReader in) {
            LogRecord record = LogRecord.decode(in.bytes());
            if (StepMark.goesOn(record)) throw in.damaged("a record comes from a delayed ring");
            for (Op op : record.transaction().ops()) {
                if (op instanceof Op.Put put && put.body() == null && put.chunks() == null)
                    throw in.damaged("the value of " + op.key() + " is left out");
            }
            return record;
        }
    }

    /** The next page of a copy, which shows the index that the mirror is at. */
    record Rows(LogMessage.Rows page) implements Move {
        @Override
        public void writeTo(ByteWriter out) {
            page.writeTo(out.u8(ROWS));
        }

        @Override
        public List<ChunkRef> needs() {
            return page.rows().stream()
                    .filter(row -> row.entry().isChunked())
                    .flatMap(row -> ChunkList.decode(requireNonNull(row.value()).bytes()).chunks().stream())
                    .toList();
        }

        private static Rows read(ByteReader in) {
            var rows = new Rows(LogMessage.Rows.read(in));
            Key last = null;
            for (Row row : rows.page.rows()) {
                StoredValue value = row.value();
                if (value == null || !row.ref().matches(value.bytes()))
                    throw in.damaged(row.key() + " has the wrong value");
                if (row.entry().isChunked()
                        && ChunkList.decode(value.bytes()).length()
                                != row.entry().length())
                    throw in.damaged("the chunks listed for " + row.key() + " are another value's");
                if (last != null && row.key().compareTo(last) <= 0) throw in.damaged(row.key() + " is out of order");
                last = row.key();
            }
            return rows;
        }
    }

    /** Kept until the next {@link Records} or {@link Rows} that need any. */
    record Chunks(List<Chunk> chunks) implements Move {
        @Override
        public void writeTo(ByteWriter out) {
            out.u8(CHUNKS).list(chunks, Chunk::writeTo);
        }
    }

    /**
     * What having {@code index} proves.
     *
     * @param asOfMillis the source had committed no more at this time, on its clock
     * @param confirmedTurn nor had it at some moment after the mirror took this turn; 0 if the source could not say
     */
    record Beat(
            long index,
            long asOfMillis,
            long confirmedTurn,
            @Nullable RolloutNews rollout) implements Move {
        @Override
        public void writeTo(ByteWriter out) {
            out.u8(BEAT)
                    .varLong(index)
                    .varLong(asOfMillis)
                    .varLong(confirmedTurn)
                    .bool(rollout != null);
            if (rollout != null) rollout.writeTo(out);
        }
    }

    static Move read(ByteReader in) {
        int kind = in.u8();
        return switch (kind) {
            case LOOK -> new Look();
            case BEGIN -> new Begin(Head.read(in));
            case RECORDS -> new Records(in.list(LogMessage.BATCH_BYTES, Records::readRecord));
            case ROWS -> Rows.read(in);
            case CHUNKS -> new Chunks(in.list(ChunkList.CHUNKS_MAX, Chunk::read));
            case BEAT -> new Beat(in.varLong(), in.varLong(), in.varLong(), in.bool() ? RolloutNews.read(in) : null);
            default -> throw in.unknown("move kind", kind);
        };
    }
}
