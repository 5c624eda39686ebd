package dev.cinnabar.analytics;

import dev.cinnabar.analytics.store.Database;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;

/** A real database, at which one insert can be lost, lose its answer, or land late. */
final class Unreliable implements Database {
    enum Fault {
        LOST,
        UNANSWERED,
        LATE
    }

    private final Database real;
    private String faultyTable = "";
    private Fault fault;
    private String lateTable;
    private List<List<Object>> lateRows = List.of();

    Unreliable(Database real) {
        this.real = real;
    }

    void failNext(String table, Fault how) {
        faultyTable = table;
        fault = how;
    }

    void landLateRows() throws SQLException {
        if (lateRows.isEmpty()) return;
        try (Connection connection = connect()) {
            real.insert(connection, lateTable, lateRows);
        }
        lateRows = List.of();
    }

    @Override
    public void insert(Connection connection, String table, List<List<Object>> rows) throws SQLException {
        boolean fails = table.equals(faultyTable);
        if (!fails || fault == Fault.UNANSWERED) real.insert(connection, table, rows);
        if (!fails) return;
        faultyTable = "";
        lateTable = table;
        if (fault == Fault.LATE) lateRows = rows;
        throw new SQLException("the connection broke");
    }

    @Override
    public String name() {
        return real.name();
    }

    @Override
    public Connection connect() throws SQLException {
        return real.connect();
    }

    @Override
    public String type(Type type) {
        return real.type(type);
    }

    @Override
    public String layout(String sortedBy) {
        return real.layout(sortedBy);
    }

    @Override
    public String bytes(byte[] bytes) {
        return real.bytes(bytes);
    }

    @Override
    public String text(String text) {
        return real.text(text);
    }

    @Override
    public String delete(String table, String condition) {
        return real.delete(table, condition);
    }
}
