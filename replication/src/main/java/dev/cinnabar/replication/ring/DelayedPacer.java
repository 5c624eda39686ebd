package dev.cinnabar.replication.ring;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.StepMark;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.Change;
import dev.cinnabar.store.state.Draft;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Stores the log as it arrives, and applies what a {@link Cut} lets through. */
final class DelayedPacer implements Pacer {
    private static final Logger LOG = LoggerFactory.getLogger(DelayedPacer.class);

    /** Why nothing could be applied. It is remembered, so that a long step is not read again at every heartbeat. */
    private record Stop(RolloutState orders, Cut.Verdict verdict) {
        boolean holdsUnder(Schedule schedule) {
            if (!orders.equals(schedule.orders())) return false;
            Moment until = verdict instanceof Cut.Wait wait ? wait.until() : null;
            return until == null || !schedule.isDue(until);
        }
    }

    private final Store store;
    private final Delay delay;
    private final Consumer<List<Change>> beforeCommit;
    private final AheadLog ahead;
    private @Nullable Stop stop;

    /** By this news, all that has arrived and is due has been applied. */
    private @Nullable RolloutNews settledBy;

    private volatile @Nullable String problem;

    DelayedPacer(Store store, Delay delay, Consumer<List<Change>> beforeCommit, MeterRegistry meters) {
        this.store = store;
        this.delay = delay;
        this.beforeCommit = beforeCommit;
        ahead = new AheadLog(store);
        Gauge.builder("cinnabar.waiting.transactions", ahead::transactions)
                .description("Transactions that have arrived and are not yet applied")
                .register(meters);
        Gauge.builder("cinnabar.waiting.bytes", ahead::bytes)
                .description("Their size, with large values in full")
                .register(meters);
        store.addListener((head, records) -> {
            stop = null;
            settledBy = null;
        });
    }

    @Override
    public Head received(Head applied) {
        return ahead.end(applied);
    }

    @Override
    public void take(List<LogRecord> records, Consumer<Draft> prepare) {
        if (records.isEmpty()) store.commit(prepare);
        else ahead.append(records, prepare);
        settledBy = null;
        if (stop != null && stop.verdict().equals(new Cut.Wait(null))) stop = null;
    }

    @Override
    public boolean isFull() {
        return ahead.bytes() >= Math.max(delay.aheadBytesMax(), StepMark.STEP_BYTES_MAX);
    }

    @Override
    public boolean advance(@Nullable RolloutNews news, long rootIndex) {
        Head applied = store.head();
        if (applied == null || store.damage() != null) return false;
        Schedule schedule = delay.schedule(news, rootIndex);
        if (schedule == null) {
            problem = "it applies nothing until it hears from a root whether the rings are held;"
                    + " check the nodes above it, and that they run this release";
            return false;
        }
        Cut.Verdict verdict = stop != null && stop.holdsUnder(schedule) ? stop.verdict() : decide(schedule, applied);
        report(verdict);
        if (verdict instanceof Cut.Apply due) {
            apply(due);
            return true;
        }
        stop = new Stop(schedule.orders(), verdict);
        settledBy = verdict instanceof Cut.TooLarge ? null : news;
        return false;
    }

    @Override
    public @Nullable Head settled(Head applied, @Nullable RolloutNews news) {
        return news != null && news.equals(settledBy) ? received(applied) : null;
    }

    @Override
    public @Nullable String problem() {
        return problem;
    }

    private Cut.Verdict decide(Schedule schedule, Head applied) {
        long stepEnd = schedule.stepEnd(applied.index());
        if (stepEnd > applied.index()) {
            // A step is read only when all of it is here and due, or when no more can come.
            Moment end = ahead.momentAt(stepEnd);
            if (end == null ? !isFull() : !schedule.isDue(end)) return new Cut.Wait(end);
        }
        var cut = new Cut(schedule, applied.index(), StepMark.STEP_BYTES_MAX);
        ahead.read(cut::offer);
        return cut.verdict(isFull());
    }

    private void apply(Cut.Apply due) {
        List<LogRecord> records = due.records();
        LogRecord last = records.get(records.size() - 1);
        ahead.remove(records, draft -> {
            for (LogRecord record : records)
                draft.append(due.asStep() && record.index() < last.index() ? marked(record, draft) : record);
            beforeCommit.accept(draft.changes());
        });
        if (due.asStep() && records.size() > 1)
            LOG.info("passed indexes {} to {} as one step", records.get(0).index(), last.index());
    }

    private static LogRecord marked(LogRecord record, Draft draft) {
        draft.preload(record.transaction().ops().stream().map(Op::key).toList());
        return StepMark.add(record, key -> draft.entry(key) == null);
    }

    private void report(Cut.Verdict verdict) {
        String found = null;
        if (verdict instanceof Cut.TooLarge step) {
            found = ("what was held, up to index %d, is too much to pass as one step;"
                            + " `cinnabar rollout release %d` lets it pass in parts, which may show a reverted change for a moment")
                    .formatted(step.through(), step.through());
            if (!found.equals(problem)) LOG.warn("{}", found);
        } else if (isFull()) {
            found = "it receives no more until some of the log falls due, because what waits fills --log-size;"
                    + " raise that, or end the hold";
        }
        problem = found;
    }
}
