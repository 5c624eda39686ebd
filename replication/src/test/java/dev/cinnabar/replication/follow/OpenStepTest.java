package dev.cinnabar.replication.follow;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.StepMark;
import dev.cinnabar.core.log.Transaction;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class OpenStepTest {
    private final OpenStep step = new OpenStep();
    private Head sent = Head.empty(new DatabaseId(1, 1));
    private Head taken = sent;

    @Test
    void onlyWholeStepsComeOutHoweverTheBatchesFall() {
        assertThat(batch(1, false, true)).containsExactly(1L);
        assertThat(batch(1, true)).isEmpty();
        assertThat(batch(1, false, false, true)).containsExactly(2L, 3L, 4L, 5L);
    }

    @Test
    void aStepThatNeverEndsIsRefused() {
        for (int i = 0; i < 12; i++) assertThat(batch(10_000, true)).isEmpty();

        assertThatThrownBy(() -> batch(10_000, true, true)).hasMessageContaining("past the limit");
    }

    /** A record of that many ops for each mark. Returns the indexes that come out. */
    private List<Long> batch(int opCount, boolean... marks) {
        List<Op> ops = IntStream.range(0, opCount)
                .<Op>mapToObj(number -> new Op.Delete(Key.of("k" + number)))
                .toList();
        var encoded = new ArrayList<byte[]>();
        for (boolean goesOn : marks) {
            LogRecord record = LogRecord.encode(Transaction.chained(sent.logHash(), sent.index() + 1, 0, "", ops));
            encoded.add((goesOn ? StepMark.add(record, key -> true) : record).bytes());
            sent = after(record);
        }
        List<LogRecord> whole =
                step.add(taken, encoded).stream().flatMap(List::stream).toList();
        whole.forEach(record -> taken = after(record));
        return whole.stream().map(LogRecord::index).toList();
    }

    private Head after(LogRecord record) {
        return sent.movedTo(record.index(), 0, record.transaction().logHash());
    }
}
