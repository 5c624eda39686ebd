package dev.cinnabar.systemtest.fuzz;

import static dev.cinnabar.systemtest.fuzz.Oracle.requireSame;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.counts.CountRow;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.StepMark;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.core.report.Ticket;
import dev.cinnabar.replication.mirror.Offer;
import dev.cinnabar.replication.mirror.Standing;
import dev.cinnabar.root.producer.Account;
import dev.cinnabar.root.state.EntryCodec;
import dev.cinnabar.root.state.RaftEntry;
import java.util.Arrays;
import java.util.List;

/** Records whose codecs are public. */
final class RecordTargets {
    private RecordTargets() {}

    static List<Target> all() {
        return List.of(
                Codec.checked(
                                RecordTargets::transaction,
                                read -> LogRecord.encode(read).bytes())
                        .target("log-record", RecordTargets::logRecords),
                Codec.of(ChunkList::decode, ChunkList::encode).target("chunk-list", ChunkList.class),
                Codec.of(Entry::decode, Entry::encode).target("directory-entry", Entry.class),
                Codec.checked(CountBatch::decode, CountBatch::encode).target("count-batch", RecordTargets::counts),
                Codec.checked(Ticket::decode, Ticket::encode)
                        .orRefusing(ErrorCode.BAD_REQUEST)
                        .target("report-ticket", Ticket.class),
                Codec.checked(Offer::decode, Offer::encode).target("mirror-offer", Offer.class),
                Codec.checked(Standing::decode, Standing::encode).target("mirror-standing", Standing.class),
                // The records inside an entry hold to their own limits, with the errors that a writer would get.
                Codec.checked(EntryCodec::decode, EntryCodec::encode)
                        .orRefusing(ErrorCode.BAD_REQUEST, ErrorCode.TOO_LARGE)
                        .target("raft-entry", RaftEntry.class),
                Codec.checked(Account::fromNote, Account::toNote)
                        .orRefusing(ErrorCode.BAD_REQUEST)
                        .target("producer-note", Account.class));
    }

    /** The short ways into a record must agree with the full one. */
    private static Transaction transaction(byte[] bytes) {
        LogRecord record = LogRecord.decode(bytes);
        Transaction transaction = record.transaction();
        requireSame(transaction.timeMillis(), LogRecord.timeMillis(bytes), "its time differs when read alone");
        requireSame(record.chunkLists(), LogRecord.chunkLists(bytes), "its chunks differ when read alone");
        LogRecord marked = StepMark.add(record, key -> true);
        requireSame(transaction, LogRecord.decode(marked.bytes()).transaction(), "a mark changed it");
        return transaction;
    }

    private static List<byte[]> logRecords() {
        return Arbitrary.many(64, any -> {
            LogRecord record = any.of(LogRecord.class);
            byte[] bytes = (record.index() % 3 == 0 ? StepMark.add(record, key -> true) : record).bytes();
            return Arrays.copyOf(bytes, bytes.length - Integer.BYTES);
        });
    }

    private static CountBatch counts(Arbitrary any) {
        return new CountBatch(
                1,
                2,
                3,
                4,
                any.list(CountRow.class).stream().sorted(CountRow.ORDER).toList());
    }
}
