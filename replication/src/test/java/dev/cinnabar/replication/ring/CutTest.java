package dev.cinnabar.replication.ring;

import static dev.cinnabar.core.rollout.RolloutState.INITIAL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.StepMark;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.core.rollout.RolloutState;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Transaction N, of 1 to 9, is committed at time 1000 + 10 N, and the delay is 100. So it falls due at 1100 + 10 N. */
class CutTest {
    private static final long LATE = 9999;

    /** Held when 2 had fallen due, and resumed with the root at 6. */
    private static final RolloutState RESUMED = INITIAL.held(1125, 4, "").resumed(6);

    private final List<LogRecord> log = new ArrayList<>(
            LongStream.rangeClosed(1, 9).mapToObj(CutTest::record).toList());
    private int recordsInStepMax = 100;
    private boolean isFull;

    @Test
    void aTransactionIsDueOneDelayAfterItsCommitByTheRootsWord() {
        assertThat(decide(0, INITIAL, 1109)).isEqualTo("wait for 1");
        assertThat(decide(0, INITIAL, 1110)).isEqualTo("apply 1-1");
        assertThat(decide(1, INITIAL, 1145)).isEqualTo("apply 2-4");
        assertThat(decide(9, INITIAL, LATE)).isEqualTo("wait for more");
    }

    @Test
    void aHoldStopsEvenWhatIsOverdue() {
        assertThat(decide(0, INITIAL.held(LATE, 9, ""), LATE)).isEqualTo("wait for 1");
    }

    @Test
    void aReleaseIsOneStepWhateverTheTimeAndTheHold() {
        RolloutState orders = INITIAL.held(1000, 1, "").released(3);

        assertThat(decide(0, orders, 1000)).isEqualTo("step 1-3");
        assertThat(decide(3, orders, LATE)).isEqualTo("wait for 4");
    }

    @Test
    void whatWasHeldPassesAsOneStepWhenItsEndIsDue() {
        assertThat(decide(2, RESUMED, 1159)).isEqualTo("wait for 6");
        assertThat(decide(2, RESUMED, LATE)).isEqualTo("step 3-6");
        assertThat(decide(6, RESUMED, LATE)).isEqualTo("apply 7-9");
    }

    @Test
    void aRingThatWasBehindAtTheHoldStepsFromWhereItIs() {
        assertThat(decide(0, RESUMED, 1159)).isEqualTo("wait for 6");
        assertThat(decide(0, RESUMED, LATE)).isEqualTo("step 1-6");
    }

    @Test
    void aSecondHoldExtendsAStepThatHasNotPassed() {
        assertThat(decide(2, RESUMED.held(1150, 7, "").resumed(8), LATE)).isEqualTo("step 3-8");
    }

    @Test
    void aStepOfTheRingAboveIsNeverCut() {
        for (int index = 2; index <= 6; index++) log.set(index - 1, StepMark.add(record(index), key -> false));

        assertThat(decide(0, INITIAL, 1150)).isEqualTo("apply 1-1");
        assertThat(decide(1, INITIAL, 1150)).isEqualTo("wait for 6");
        assertThat(decide(1, RESUMED, LATE)).isEqualTo("step 2-7");
    }

    @Test
    void aStepPastTheLimitShedsWhatWasDueBeforeTheHoldAndThenWaitsForARelease() {
        recordsInStepMax = 3;

        assertThat(decide(0, RESUMED, LATE)).isEqualTo("step 1-2");
        assertThat(decide(2, RESUMED, LATE)).isEqualTo("too large through 6");
        assertThat(decide(2, RESUMED.released(6), LATE)).isEqualTo("step 3-5");
        assertThat(decide(5, RESUMED.released(6), LATE)).isEqualTo("step 6-6");
    }

    @Test
    void soDoesOneWhoseEndHasNoRoomToArrive() {
        log.subList(4, 9).clear();
        assertThat(decide(2, RESUMED, LATE)).isEqualTo("wait for more");

        isFull = true;
        assertThat(decide(2, RESUMED, LATE)).isEqualTo("too large through 6");
        assertThat(decide(2, RESUMED.released(6), LATE)).isEqualTo("step 3-4");
    }

    @Test
    void oneTransactionPassesWhateverItsSize() {
        recordsInStepMax = 0;

        assertThat(decide(0, INITIAL, LATE)).isEqualTo("apply 1-1");
    }

    private String decide(int applied, RolloutState orders, long nowMillis) {
        var cut = new Cut(new Schedule(100, orders, nowMillis), applied, recordsInStepMax * StepMark.weight(record(1)));
        for (LogRecord record : log.subList(applied, log.size())) {
            if (!cut.offer(record)) break;
        }
        Cut.Verdict verdict = cut.verdict(isFull);
        if (verdict instanceof Cut.Wait wait)
            return "wait for " + (wait.until() == null ? "more" : wait.until().index());
        if (verdict instanceof Cut.TooLarge step) return "too large through " + step.through();
        var apply = (Cut.Apply) verdict;
        return "%s %d-%d"
                .formatted(
                        apply.asStep() ? "step" : "apply",
                        apply.records().get(0).index(),
                        apply.records().get(apply.records().size() - 1).index());
    }

    private static LogRecord record(long index) {
        return LogRecord.encode(
                Transaction.chained(Digest.ZERO, index, 1000 + 10 * index, "", List.of(new Op.Delete(Key.of("k")))));
    }
}
