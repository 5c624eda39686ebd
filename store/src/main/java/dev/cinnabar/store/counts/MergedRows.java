package dev.cinnabar.store.counts;

import static java.util.Comparator.comparing;

import dev.cinnabar.core.counts.CountRow;
import java.util.Iterator;
import java.util.List;
import java.util.PriorityQueue;

/** The rows of several ordered sources, in order, with those that tell of the same thing made one. */
final class MergedRows implements Iterator<CountRow> {
    private record Head(CountRow row, Iterator<CountRow> rest) {}

    private final PriorityQueue<Head> heads = new PriorityQueue<>(comparing(Head::row, CountRow.ORDER));

    MergedRows(List<Iterator<CountRow>> sources) {
        sources.forEach(this::advance);
    }

    @Override
    public boolean hasNext() {
        return !heads.isEmpty();
    }

    @Override
    public CountRow next() {
        CountRow row = pop();
        while (hasNext()) {
            CountRow both = row.mergedWith(heads.element().row());
            if (both == null) break;
            row = both;
            pop();
        }
        return row;
    }

    private CountRow pop() {
        Head first = heads.remove();
        advance(first.rest());
        return first.row();
    }

    private void advance(Iterator<CountRow> source) {
        if (source.hasNext()) heads.add(new Head(source.next(), source));
    }
}
