package dev.cinnabar.analytics.store;

import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.counts.CountRow.AbsentReads;
import dev.cinnabar.core.counts.CountRow.KeyReads;
import dev.cinnabar.core.counts.CountRow.Span;
import dev.cinnabar.core.counts.CountRow.Watched;
import dev.cinnabar.core.report.Question;
import java.time.Duration;
import java.time.InstantSource;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;

/**
 * Keeps each batch exactly once, in a database without transactions. Every method blocks, and may be tried again after
 * a failure.
 *
 * <p>A batch's reads are written as a new lot, and then one row of the ledger says that the lot is whole. A lot that
 * was cut short is never named there. If an answer is lost and the batch is written twice, only its first lot counts.
 * Watches and spans mean the same however often they are written, and spans come last, since they vouch for the rest.
 *
 * <p>So that the tables grow with keys and days rather than with batches, a day's lots are folded into one in the same
 * way: the sum is written, one row puts it in their place, and only then are they deleted.
 */
public final class CountStore implements AutoCloseable {
    /** A statement that went unanswered has by now been carried out, or never will be. Younger lots are not folded. */
    static final Duration SETTLED = Duration.ofMinutes(10);

    private final Sql sql;
    private final InstantSource clock;
    /** Held for reading by a report, since rows that it counts on must not be deleted under it. */
    private final ReadWriteLock deletion = new ReentrantReadWriteLock();

    private boolean open;
    private long lastLot;

    public CountStore(Database database, InstantSource clock) {
        this.sql = new Sql(database);
        this.clock = clock;
    }

    /** Connects and creates the tables, unless that has been done. Every other method does so too. */
    public synchronized void open() {
        if (open) return;
        Tables.create(sql, today());
        for (String table : List.of(Tables.READS, Tables.BATCHES, Tables.FOLDS, Tables.SPANS, Tables.WATCHES))
            lastLot = Math.max(lastLot, sql.number("SELECT max(lot) FROM " + table));
        open = true;
    }

    /** Returns false if it had the batch already. */
    public synchronized boolean add(CountBatch batch) {
        long lot = nextLot();
        List<List<Object>> reads = reads(batch, lot);
        boolean isNew = reads.isEmpty() || !has(batch);
        if (isNew && !reads.isEmpty()) {
            sql.insert(Tables.READS, reads);
            sql.insert(Tables.BATCHES, List.of(List.of(today(), lot, batch.sender(), batch.number())));
        }
        sql.insert(
                Tables.WATCHES,
                batch.rows(Watched.class).stream()
                        .map(watch -> List.<Object>of(Sql.day(watch.untilMillis()), lot, watch.prefix()))
                        .toList());
        SpanRows.insert(sql, batch.rows(Span.class), lot);
        return isNew;
    }

    public void add(Mark mark) {
        open();
        List<Object> row =
                List.of(Sql.day(mark.seenMillis()), mark.database().toString(), mark.seenMillis(), mark.index());
        sql.insert(Tables.MARKS, List.of(row));
    }

    /** The counts are good only within {@code reader}. */
    public <T> T read(Function<Counts, T> reader) {
        open();
        deletion.readLock().lock();
        try {
            return reader.apply(new Counts(sql));
        } finally {
            deletion.readLock().unlock();
        }
    }

    /** Folds what has settled, and drops what is too old. One thread at a time may call it. */
    public void tidy() {
        long through;
        synchronized (this) {
            // No batch is half written now, and every later one has a later lot.
            through = nextLot() - SETTLED.toMillis() * 1000;
        }
        LocalDate firstKept = Sql.day(clock.millis() - Question.KEPT.toMillis());
        Folds before = Folds.read(sql);
        String settled = "day >= '%s' AND lot <= %d AND %s".formatted(firstKept, through, before.unfolded());
        for (LocalDate day : sql.list(
                "SELECT CAST(day AS String) FROM " + Tables.READS + " WHERE " + settled + " GROUP BY day",
                row -> row.day(1))) {
            fold(day, through, before);
        }
        long lot = nextLot();
        SpanRows.insert(sql, SpanRows.read(sql, "lot <= %d AND day >= '%s'".formatted(through, firstKept)), lot);
        sql.execute(
                "INSERT INTO %1$s SELECT max(day), %2$d, prefix FROM %1$s WHERE lot <= %3$d AND day >= '%4$s' GROUP BY prefix"
                        .formatted(Tables.WATCHES, lot, through, firstKept));
        deletion.writeLock().lock();
        try {
            deleteReplaced(through, firstKept);
        } finally {
            deletion.writeLock().unlock();
        }
    }

    @Override
    public void close() {
        sql.close();
    }

    private void fold(LocalDate day, long through, Folds before) {
        long lot = nextLot();
        sql.execute("""
                INSERT INTO %1$s SELECT day, %2$d, site, key, sum(reads), max(size) FROM %1$s
                WHERE day = '%3$s' AND ((lot <= %4$d AND %5$s) OR %6$s) GROUP BY day, site, key""".formatted(Tables.READS, lot, day, through, before.unfolded(), before.folded()));
        sql.insert(Tables.FOLDS, List.of(List.of(day, lot, through)));
    }

    private void deleteReplaced(long through, LocalDate firstKept) {
        String expired = "day < '" + firstKept + "'";
        var replaced = new StringJoiner(" OR ").add(expired);
        Folds.read(sql)
                .byDay()
                .forEach((day, fold) -> replaced.add("(day = '%s' AND lot <= %d)".formatted(day, fold.through())));
        sql.delete(Tables.READS, replaced.toString());
        sql.delete(Tables.SPANS, "lot <= " + through);
        sql.delete(Tables.WATCHES, "lot <= " + through);
        // These outlast the rows that they speak of, and the last mark before the longest window stays.
        String longExpired = "day < '" + firstKept.minusDays(7) + "'";
        for (String table : List.of(Tables.BATCHES, Tables.FOLDS, Tables.MARKS)) sql.delete(table, longExpired);
    }

    private boolean has(CountBatch batch) {
        return sql.number("SELECT count(*) FROM %s WHERE sender = %d AND batch = %d"
                        .formatted(Tables.BATCHES, batch.sender(), batch.number()))
                > 0;
    }

    private static List<List<Object>> reads(CountBatch batch, long lot) {
        var rows = new ArrayList<List<Object>>();
        for (KeyReads key : batch.rows(KeyReads.class)) {
            rows.add(List.of(
                    LocalDate.ofEpochDay(key.day()), lot, key.site(), key.key().bytes(), key.reads(), (long)
                            key.size()));
        }
        for (AbsentReads absent : batch.rows(AbsentReads.class))
            rows.add(List.of(LocalDate.ofEpochDay(absent.day()), lot, absent.site(), new byte[0], absent.reads(), 0L));
        return rows;
    }

    /** It rises even if the clock is set back. */
    private synchronized long nextLot() {
        open();
        lastLot = Math.max(lastLot + 1, clock.millis() * 1000);
        return lastLot;
    }

    private LocalDate today() {
        return Sql.day(clock.millis());
    }
}
