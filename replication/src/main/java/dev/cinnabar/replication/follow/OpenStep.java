package dev.cinnabar.replication.follow;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.StepMark;
import dev.cinnabar.core.log.Transaction;
import java.util.ArrayList;
import java.util.List;

/** Keeps back the records of a step, which may span any number of batches, until its last has arrived. */
final class OpenStep {
    /** The marks have added a little since the step was weighed. */
    private static final long BYTES_MAX = StepMark.STEP_BYTES_MAX + (1 << 20);

    private final List<LogRecord> open = new ArrayList<>();
    private long weight;

    /** Verifies a batch, and returns the whole steps that have now arrived. {@code taken} is where the last such ended. */
    List<List<LogRecord>> add(Head taken, List<byte[]> encoded) {
        var whole = new ArrayList<List<LogRecord>>(encoded.size());
        Transaction last = open.isEmpty() ? null : open.get(open.size() - 1).transaction();
        Head from = last == null ? taken : taken.movedTo(last.index(), last.timeMillis(), last.logHash());
        for (LogRecord record : Chain.verify(from, encoded)) {
            open.add(record);
            if (StepMark.goesOn(record)) {
                weight += StepMark.weight(record);
                if (weight > BYTES_MAX)
                    throw new CinnabarException(ErrorCode.DAMAGED, "it sends a step past the limit");
            } else {
                whole.add(List.copyOf(open));
                clear();
            }
        }
        return whole;
    }

    void clear() {
        open.clear();
        weight = 0;
    }
}
