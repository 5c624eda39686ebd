package dev.cinnabar.analytics.store;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.counts.CountRow.Span;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** What a report may ask of the store. Batches go on arriving, so it reads {@link #spans} first: they then claim too little. */
public final class Counts {
    /** {@code size} is that of the largest value that was read. */
    public record HotKey(Key key, long reads, long size) {}

    /** {@code bytes} are those of the keys and of their largest values. */
    public record WorkingSet(String site, long keys, long bytes, long reads) {}

    /** Sorts after every key. A list that does not end with it was cut short. */
    private static final byte[] END = end();

    private final Sql sql;
    private final Folds folds;

    Counts(Sql sql) {
        this.sql = sql;
        folds = Folds.read(sql);
    }

    /** All that are kept. */
    public List<Span> spans() {
        return SpanRows.read(sql, "1 = 1");
    }

    /** The prefixes that were watched on that day or later. */
    public Prefixes watched(long fromMillis) {
        return new Prefixes(sql.list(
                "SELECT hex(prefix) FROM %s WHERE day >= '%s' GROUP BY prefix"
                        .formatted(Tables.WATCHES, Sql.day(fromMillis)),
                row -> row.bytes(1)));
    }

    public Optional<Mark> lastMarkUntil(DatabaseId database, long millis) {
        return mark(database, "seen_ms <= " + millis + " ORDER BY seen_ms DESC");
    }

    public Optional<Mark> firstMarkAfter(DatabaseId database, long millis) {
        return mark(database, "seen_ms > " + millis + " ORDER BY seen_ms");
    }

    public long reads(Scope scope) {
        return sql.number("SELECT sum(reads) " + present(scope));
    }

    /** Whatever the scope's prefix, since absent keys are not named. */
    public long absentReads(Scope scope) {
        return sql.number("SELECT sum(reads) " + rows(scope) + " AND key = " + sql.database.bytes(new byte[0]));
    }

    public List<HotKey> hottest(Scope scope, int limit) {
        return sql.list(
                "SELECT hex(key), sum(reads) AS total, max(size) %s GROUP BY key ORDER BY total DESC, key LIMIT %d"
                        .formatted(present(scope), limit),
                row -> new HotKey(Key.of(row.bytes(1)), row.number(2), row.number(3)));
    }

    /** By site. */
    public List<WorkingSet> workingSets(Scope scope) {
        return sql.list(
                """
                SELECT hex(site), count(*), sum(largest) + sum(key_bytes), sum(total) FROM (
                  SELECT site, max(size) AS largest, length(hex(key)) / 2 AS key_bytes, sum(reads) AS total %s GROUP BY site, key
                ) GROUP BY site ORDER BY site""".formatted(present(scope)),
                row -> new WorkingSet(row.text(1), row.number(2), row.number(3), row.number(4)));
    }

    /**
     * Gives {@code walk} a test of whether a key was read, which it must put to keys in their order. The keys that were
     * read stream past, so any number of them fit.
     */
    public void withKeysRead(Scope scope, Consumer<Predicate<Key>> walk) {
        String query = "SELECT hex(key) FROM (SELECT key %s UNION ALL SELECT %s AS key) GROUP BY key ORDER BY key"
                .formatted(present(scope), sql.database.bytes(END));
        sql.stream(query, result -> {
            var read = new KeysRead(result);
            // The sort is over before the walk begins, whose listing would not wait for it.
            read.advance();
            walk.accept(read);
            return read;
        });
    }

    private final class KeysRead implements Predicate<Key> {
        private final ResultSet result;
        private byte[] current = new byte[0];

        KeysRead(ResultSet result) {
            this.result = result;
        }

        @Override
        public boolean test(Key key) {
            try {
                while (Arrays.compareUnsigned(current, key.bytes()) < 0) advance();
            } catch (SQLException e) {
                throw sql.failure(e);
            }
            return Arrays.equals(current, key.bytes());
        }

        /** Either fault would make keys look unread. */
        void advance() throws SQLException {
            if (!result.next()) throw new SQLException("its list of keys was cut short");
            byte[] next = new Sql.Row(result).bytes(1);
            if (Arrays.compareUnsigned(next, current) <= 0) throw new SQLException("its list of keys is out of order");
            current = next;
        }
    }

    private Optional<Mark> mark(DatabaseId database, String choice) {
        return sql
                .list(
                        "SELECT seen_ms, log_index FROM %s WHERE database_id = '%s' AND %s LIMIT 1"
                                .formatted(Tables.MARKS, database, choice),
                        row -> new Mark(database, row.number(1), row.number(2)))
                .stream()
                .findFirst();
    }

    private String rows(Scope scope) {
        String site = scope.site().isEmpty() ? "" : " AND site = " + sql.database.text(scope.site());
        return "FROM %s WHERE day >= '%s' AND %s%s"
                .formatted(Tables.READS, Sql.day(scope.fromMillis()), folds.counted(), site);
    }

    private String present(Scope scope) {
        byte[] prefix = scope.prefix();
        if (prefix.length == 0) return rows(scope) + " AND key > " + sql.database.bytes(prefix);
        byte[] past = END.clone();
        System.arraycopy(prefix, 0, past, 0, prefix.length);
        return rows(scope) + " AND key >= " + sql.database.bytes(prefix) + " AND key < " + sql.database.bytes(past);
    }

    private static byte[] end() {
        var bytes = new byte[Limits.KEY_BYTES_MAX + 1];
        Arrays.fill(bytes, (byte) 0xff);
        return bytes;
    }
}
