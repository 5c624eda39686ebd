package dev.cinnabar.store.read;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.StepMark;
import dev.cinnabar.core.read.Step;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Turns consecutive records into the steps that watchers get. The same records always give the same events in the same
 * order, so a watcher that has half a line from memory can get the rest from disk.
 */
final class Netting {
    private final List<Step> steps = new ArrayList<>();

    // The step that is open, if one is.
    private final Map<Key, Step.Event> latest = new LinkedHashMap<>();
    private final Set<Key> absentBefore = new HashSet<>();
    private int records;

    void add(LogRecord record) {
        boolean goesOn = StepMark.goesOn(record);
        List<Op> ops = withoutLargeValues(record.transaction().ops());
        if (!goesOn && !isMidStep()) {
            steps.add(Step.of(record.index(), ops));
            return;
        }
        records++;
        for (int i = 0; i < ops.size(); i++) {
            Op op = ops.get(i);
            boolean first = latest.put(op.key(), new Step.Event(op, record.index())) == null;
            if (first && StepMark.isNewKey(record, i)) absentBefore.add(op.key());
        }
        if (!goesOn) close(record.index());
    }

    private boolean isMidStep() {
        return records > 0;
    }

    /** Those that are whole. */
    List<Step> steps() {
        return steps;
    }

    private void close(long index) {
        List<Step.Event> events = latest.values().stream()
                .filter(event -> event.op() instanceof Op.Put
                        || !absentBefore.contains(event.op().key()))
                .toList();
        steps.add(new Step(index - records, index, events));
        latest.clear();
        absentBefore.clear();
        records = 0;
    }

    private static List<Op> withoutLargeValues(List<Op> whole) {
        var ops = new ArrayList<>(whole);
        ops.replaceAll(op -> op instanceof Op.Put put && put.length() > Limits.WATCH_VALUE_BYTES_MAX
                ? new Op.Put(put.key(), put.flags(), put.deadlineMillis(), put.length(), put.digest(), null)
                : op);
        return ops;
    }
}
