package dev.cinnabar.store.read;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.StepMark;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.core.read.Step;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class NettingTest {
    private static final Op GOOD = put("changed", "good");
    private static final Op UNRELATED = put("unrelated", "x");
    private static final Op FLEETING_GOES = new Op.Delete(Key.of("fleeting"));
    private static final Op OLD_GOES = new Op.Delete(Key.of("old"));

    private static final List<LogRecord> LOG = List.of(
            marked(record(4, put("changed", "bad"), put("fleeting", "bad"), put("old", "bad")), "fleeting"),
            marked(record(5, UNRELATED), "unrelated"),
            record(6, GOOD, FLEETING_GOES, OLD_GOES),
            record(7, GOOD));

    @Test
    void aStepGivesTheLastOpOnEachKeyAndNothingOfAKeyThatCameAndWent() {
        var events = List.of(new Step.Event(GOOD, 6), new Step.Event(OLD_GOES, 6), new Step.Event(UNRELATED, 5));

        assertThat(steps(LOG)).containsExactly(new Step(3, 6, events), Step.of(7, List.of(GOOD)));
    }

    @Test
    void oneWhoHasSeenTheStartOfAStepIsToldThatItsKeysAreGone() {
        assertThat(steps(LOG.subList(1, 3)).get(0).events()).contains(new Step.Event(FLEETING_GOES, 6));
    }

    @Test
    void aStepIsKeptBackUntilItEnds() {
        assertThat(steps(LOG.subList(0, 2))).isEmpty();
    }

    private static List<Step> steps(List<LogRecord> records) {
        var netting = new Netting();
        records.forEach(netting::add);
        return netting.steps();
    }

    private static LogRecord marked(LogRecord record, String absent) {
        return StepMark.add(record, Set.of(Key.of(absent))::contains);
    }

    private static LogRecord record(long index, Op... ops) {
        return LogRecord.encode(Transaction.chained(Digest.ZERO, index, 0, "", List.of(ops)));
    }

    private static Op put(String key, String value) {
        return Op.Put.of(Key.of(key), value.getBytes(UTF_8), 0, Entry.NO_DEADLINE);
    }
}
