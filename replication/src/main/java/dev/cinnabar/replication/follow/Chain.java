package dev.cinnabar.replication.follow;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.log.LogRecord;
import java.util.ArrayList;
import java.util.List;

/** Admits only the transactions that continue a history. */
final class Chain {
    private Chain() {}

    /** Decodes a batch, or fails with {@code DAMAGED} unless every record follows the one before, starting at {@code head}. */
    static List<LogRecord> verify(Head head, List<byte[]> encoded) {
        var records = new ArrayList<LogRecord>(encoded.size());
        long index = head.index();
        Digest logHash = head.logHash();
        for (byte[] bytes : encoded) {
            LogRecord record = LogRecord.decode(bytes);
            if (record.index() != ++index) {
                throw new CinnabarException(
                        ErrorCode.DAMAGED, "it sent index %d in place of %d".formatted(record.index(), index));
            }
            if (!record.transaction().follows(logHash)) {
                throw new CinnabarException(
                        ErrorCode.DAMAGED,
                        "its history differs from this node's before index %d; give whichever node is wrong an empty --data"
                                .formatted(index));
            }
            logHash = record.transaction().logHash();
            records.add(record);
        }
        return records;
    }
}
