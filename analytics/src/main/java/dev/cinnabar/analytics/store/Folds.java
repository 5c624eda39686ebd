package dev.cinnabar.analytics.store;

import java.time.LocalDate;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;

/** Each day's latest fold, and from that, which rows of {@link Tables#READS} count. */
record Folds(SortedMap<LocalDate, Fold> byDay) {
    record Fold(long lot, long through) {}

    static Folds read(Sql sql) {
        var byDay = new TreeMap<LocalDate, Fold>();
        sql.forEach(
                "SELECT CAST(day AS String), lot, through FROM " + Tables.FOLDS + " ORDER BY through, lot",
                row -> byDay.put(row.day(1), new Fold(row.number(2), row.number(3))));
        return new Folds(byDay);
    }

    /** The condition for rows that count. */
    String counted() {
        return "(" + unfolded() + " OR " + folded() + ")";
    }

    /** Rows of a batch's first whole lot, unless a fold has them. */
    String unfolded() {
        var condition = new StringJoiner(" AND ", "(", ")");
        condition.add("lot IN (SELECT min(lot) FROM " + Tables.BATCHES + " GROUP BY sender, batch)");
        byDay.forEach((day, fold) -> condition.add("NOT (day = '%s' AND lot <= %d)".formatted(day, fold.through())));
        return condition.toString();
    }

    String folded() {
        var condition = new StringJoiner(" OR ", "(", ")").setEmptyValue("(1 = 0)");
        byDay.values().forEach(fold -> condition.add("lot = " + fold.lot()));
        return condition.toString();
    }
}
