package dev.cinnabar.analytics.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs statements, on any thread. It connects when first used and again after a failure, which is {@code UNAVAILABLE}. */
final class Sql implements AutoCloseable {
    /** The current row of a result. Text and bytes are selected as {@code hex(column)}, which no driver can alter. */
    record Row(ResultSet result) {
        long number(int column) throws SQLException {
            return result.getLong(column);
        }

        byte[] bytes(int column) throws SQLException {
            return HexFormat.of().parseHex(result.getString(column));
        }

        String text(int column) throws SQLException {
            return new String(bytes(column), UTF_8);
        }

        /** Selected as {@code CAST(day AS String)}, which no time zone can shift. */
        LocalDate day(int column) throws SQLException {
            return LocalDate.parse(result.getString(column));
        }
    }

    interface RowReader<T> {
        T read(Row row) throws SQLException;
    }

    interface RowSink {
        void accept(Row row) throws SQLException;
    }

    interface ResultReader<T> {
        T read(ResultSet result) throws SQLException;
    }

    private interface Work<T> {
        T on(Connection connection) throws SQLException;
    }

    private static final Logger LOG = LoggerFactory.getLogger(Sql.class);
    private static final int REASON_CHARS_MAX = 300;

    final Database database;
    /** No more than there are threads that use this. */
    private final Deque<Connection> idle = new ArrayDeque<>();

    private boolean closed;

    Sql(Database database) {
        this.database = database;
    }

    static LocalDate day(long millis) {
        return LocalDate.ofInstant(Instant.ofEpochMilli(millis), ZoneOffset.UTC);
    }

    void execute(String sql) {
        run(connection -> {
            try (Statement statement = connection.createStatement()) {
                return statement.execute(sql);
            }
        });
    }

    void insert(String table, List<List<Object>> rows) {
        if (rows.isEmpty()) return;
        run(connection -> {
            database.insert(connection, table, rows);
            return rows.size();
        });
    }

    /** Only if there is something to delete, since ClickHouse keeps a record of each such statement. */
    void delete(String table, String condition) {
        if (number("SELECT count(*) FROM " + table + " WHERE " + condition) > 0)
            execute(database.delete(table, condition));
    }

    <T> T stream(String sql, ResultReader<T> reader) {
        return run(connection -> {
            try (Statement statement = connection.createStatement();
                    ResultSet result = statement.executeQuery(sql)) {
                return reader.read(result);
            }
        });
    }

    void forEach(String sql, RowSink sink) {
        stream(sql, result -> {
            var row = new Row(result);
            while (result.next()) sink.accept(row);
            return row;
        });
    }

    <T> List<T> list(String sql, RowReader<T> reader) {
        var all = new ArrayList<T>();
        forEach(sql, row -> all.add(reader.read(row)));
        return all;
    }

    /** An aggregate; 0 over no rows. */
    long number(String sql) {
        return stream(sql, result -> result.next() ? result.getLong(1) : 0);
    }

    CinnabarException failure(Exception cause) {
        String reason = CinnabarException.describe(cause)
                .replaceAll("(?i)password=[^&,\\s]*", "password=...")
                .replaceAll("//[^/\\s]*@", "//")
                .replaceAll("[\\s\\p{Cntrl}]+", " ");
        if (reason.length() > REASON_CHARS_MAX) reason = reason.substring(0, REASON_CHARS_MAX) + "...";
        return new CinnabarException(ErrorCode.UNAVAILABLE, "cannot use " + database.name() + ": " + reason);
    }

    @Override
    public synchronized void close() {
        closed = true;
        while (!idle.isEmpty()) discard(idle.pop());
    }

    private <T> T run(Work<T> work) {
        Connection connection = null;
        try {
            connection = borrow();
            T result = work.on(connection);
            if (giveBack(connection)) connection = null;
            return result;
        } catch (CinnabarException e) {
            throw e;
        } catch (SQLException | RuntimeException e) {
            // The others are likely to be as broken, and DuckDB recovers only once all are closed.
            synchronized (this) {
                while (!idle.isEmpty()) discard(idle.pop());
            }
            throw failure(e);
        } finally {
            if (connection != null) discard(connection);
        }
    }

    private synchronized Connection borrow() throws SQLException {
        if (closed) throw new SQLException("the collector is stopping");
        return idle.isEmpty() ? database.connect() : idle.pop();
    }

    private synchronized boolean giveBack(Connection connection) {
        if (!closed) idle.push(connection);
        return !closed;
    }

    private void discard(Connection connection) {
        try {
            connection.close();
        } catch (SQLException e) {
            LOG.debug("a connection did not close: {}", failure(e).getMessage());
        }
    }
}
