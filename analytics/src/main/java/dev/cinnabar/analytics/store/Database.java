package dev.cinnabar.analytics.store;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;

/** What differs between the databases that can hold counts. */
public interface Database {
    enum Type {
        DAY,
        NUMBER,
        TEXT,
        BYTES
    }

    /** For messages. It holds no secret. */
    String name();

    Connection connect() throws SQLException;

    String type(Type type);

    /** What follows the columns of a new table. Every table has a column {@code day}. */
    String layout(String sortedBy);

    /** An expression for exactly these bytes. Nothing in them can end it. */
    String bytes(byte[] bytes);

    /** Likewise for text. */
    String text(String text);

    /** A statement that removes rows, at once or in the background. */
    String delete(String table, String condition);

    /** Each cell is a {@code LocalDate}, {@code Long}, {@code String} or {@code byte[]}. A failure may leave some rows. */
    void insert(Connection connection, String table, List<List<Object>> rows) throws SQLException;
}
