package dev.cinnabar.analytics.store;

import dev.cinnabar.core.counts.CountRow.Span;
import java.util.ArrayList;
import java.util.List;

/** Spans, to and from their table. A row's day is that of its end. */
final class SpanRows {
    private SpanRows() {}

    static void insert(Sql sql, List<Span> spans, long lot) {
        sql.insert(
                Tables.SPANS,
                spans.stream()
                        .map(span -> List.<Object>of(
                                Sql.day(span.toMillis()),
                                lot,
                                span.node(),
                                span.name(),
                                span.site(),
                                span.sinceMillis(),
                                span.kind().name(),
                                span.fromMillis(),
                                span.toMillis()))
                        .toList());
    }

    /** Merged as they arrive, so the result grows with nodes and their gaps, and not with time. */
    static List<Span> read(Sql sql, String condition) {
        var spans = new ArrayList<Span>();
        sql.forEach(
                "SELECT node, hex(name), hex(site), since_ms, hex(kind), from_ms, to_ms FROM %s WHERE %s ORDER BY node, kind, from_ms"
                        .formatted(Tables.SPANS, condition),
                row -> {
                    var span = new Span(
                            row.number(1),
                            row.text(2),
                            row.text(3),
                            row.number(4),
                            Span.Kind.valueOf(row.text(5)),
                            row.number(6),
                            row.number(7));
                    int last = spans.size() - 1;
                    if (last >= 0 && spans.get(last).mergedWith(span) instanceof Span both) spans.set(last, both);
                    else spans.add(span);
                });
        return spans;
    }
}
