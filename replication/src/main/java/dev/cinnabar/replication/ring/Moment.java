package dev.cinnabar.replication.ring;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.log.LogRecord;

/** A transaction's index and commit time, which is all that a {@link Schedule} needs to know of it. */
public record Moment(long index, long timeMillis) {
    public static Moment of(LogRecord record) {
        return new Moment(record.index(), record.transaction().timeMillis());
    }

    public static Moment of(Head head) {
        return new Moment(head.index(), head.timeMillis());
    }
}
