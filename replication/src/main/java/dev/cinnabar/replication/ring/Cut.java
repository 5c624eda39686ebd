package dev.cinnabar.replication.ring;

import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.StepMark;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Decides how much of the waiting log goes into a delayed replica's next write. It is offered the records in order. */
final class Cut {
    /** Outside a step, a write ends at about this weight. */
    private static final long WRITE_BYTES = 4 << 20;

    sealed interface Verdict {}

    /** {@code asStep}: nodes below must apply them together too. */
    record Apply(List<LogRecord> records, boolean asStep) implements Verdict {}

    /** Until that transaction is due, or if it is null, until more has arrived. */
    record Wait(@Nullable Moment until) implements Verdict {}

    /** The step that is called for is too large for memory or for the disk, and every state within reach is one that a hold has hidden. */
    record TooLarge(long through) implements Verdict {}

    private final Schedule schedule;
    private final long stepEnd;
    private final boolean isStep;
    private final long stepBytesMax;
    private final List<LogRecord> records = new ArrayList<>();
    private long weight;

    // The last places, as counts of records, at which the write could end, from the least fit to the fittest.
    /** Not within a step that a ring above has made. */
    private int whole;
    /** And released. */
    private int released;
    /** Or not hidden. */
    private int harmless;

    private @Nullable Verdict verdict;

    Cut(Schedule schedule, long applied, long stepBytesMax) {
        this.schedule = schedule;
        this.stepBytesMax = stepBytesMax;
        stepEnd = schedule.stepEnd(applied);
        isStep = stepEnd > applied;
    }

    /** Returns false once it has decided. */
    boolean offer(LogRecord record) {
        Moment moment = Moment.of(record);
        weight += StepMark.weight(record);
        if (!schedule.isDue(moment)) verdict = shortOf(moment);
        else if (weight > stepBytesMax && whole > 0) verdict = isStep ? partOfStep() : first(whole);
        else add(record, moment);
        return verdict == null;
    }

    /** {@code isFull}: no more can arrive until some is applied. */
    Verdict verdict(boolean isFull) {
        if (verdict != null) return verdict;
        return isStep && isFull ? partOfStep() : shortOf(null);
    }

    private void add(LogRecord record, Moment moment) {
        records.add(record);
        if (StepMark.goesOn(record)) return;
        whole = records.size();
        if (schedule.isReleased(moment.index())) released = whole;
        if (!schedule.isHidden(moment)) harmless = whole;
        if (isStep ? moment.index() >= stepEnd : weight >= WRITE_BYTES) verdict = first(whole);
    }

    private Verdict shortOf(@Nullable Moment next) {
        return isStep || whole == 0 ? new Wait(next) : first(whole);
    }

    private Verdict partOfStep() {
        if (harmless > 0) return first(harmless);
        return released > 0 ? first(released) : new TooLarge(stepEnd);
    }

    private Verdict first(int count) {
        return new Apply(records.subList(0, count), isStep);
    }
}
