package dev.cinnabar.analytics.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.LocalDate;
import java.util.HexFormat;
import java.util.List;
import java.util.Properties;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A server, through its JDBC driver. It is asked nothing that release 18.16 does not know. */
public final class ClickHouse implements Database {
    public static final String URL_FORM = "jdbc:clickhouse://HOST:8123/DATABASE";
    /** Well within {@link CountStore#SETTLED}, unless the URL says otherwise. */
    private static final Duration SILENCE_MAX = Duration.ofMinutes(5);

    private final String url;
    private final @Nullable String password;

    public ClickHouse(String url, @Nullable String password) {
        this.url = url;
        this.password = password;
    }

    public static boolean isUrl(String text) {
        return text.matches("jdbc:(clickhouse|ch):(https?:)?//[^/?\\s]\\S*");
    }

    @Override
    public String name() {
        return "ClickHouse at " + url.replaceFirst("\\?.*", "").replaceFirst(".*(//|@)", "");
    }

    @Override
    public Connection connect() throws SQLException {
        var options = new Properties();
        options.setProperty("socket_timeout", Long.toString(SILENCE_MAX.toMillis()));
        if (password != null) options.setProperty("password", password);
        Connection connection = DriverManager.getConnection(url, options);
        try {
            requireNamedDatabase(connection);
            return connection;
        } catch (SQLException | RuntimeException e) {
            connection.close();
            throw e;
        }
    }

    @Override
    public String type(Type type) {
        return switch (type) {
            case DAY -> "Date";
            case NUMBER -> "Int64";
            case TEXT, BYTES -> "String";
        };
    }

    @Override
    public String layout(String sortedBy) {
        return " ENGINE = MergeTree PARTITION BY day ORDER BY (" + sortedBy + ")";
    }

    @Override
    public String bytes(byte[] bytes) {
        var out = new StringBuilder("'");
        for (byte b : bytes) {
            if (b > 0 && Character.isLetterOrDigit(b)) out.append((char) b);
            else out.append("\\x").append(HexFormat.of().toHexDigits(b));
        }
        return out.append('\'').toString();
    }

    @Override
    public String text(String text) {
        return bytes(text.getBytes(UTF_8));
    }

    @Override
    public String delete(String table, String condition) {
        return "ALTER TABLE " + table + " DELETE WHERE " + condition;
    }

    @Override
    public void insert(Connection connection, String table, List<List<Object>> rows) throws SQLException {
        var sql = new StringJoiner(",", "INSERT INTO " + table + " VALUES ", "");
        for (List<Object> row : rows)
            sql.add(row.stream().map(this::literal).collect(Collectors.joining(",", "(", ")")));
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql.toString());
        }
    }

    /** An old server ignores the header in which the driver names the database, and would use another. */
    private void requireNamedDatabase(Connection connection) throws SQLException {
        String named = url.replaceFirst("\\?.*", "").replaceFirst(".*//[^/]*(/.*)?/|.*", "");
        try (Statement statement = connection.createStatement();
                ResultSet result = statement.executeQuery("SELECT currentDatabase()")) {
            if (named.isEmpty() || (result.next() && named.equals(result.getString(1)))) return;
        }
        throw new SQLException(
                "the server ignores the database in the URL; add database%3D" + named + " to its custom_http_params");
    }

    private String literal(Object cell) {
        if (cell instanceof LocalDate day) return "'" + day + "'";
        if (cell instanceof Long number) return number.toString();
        return cell instanceof String text ? text(text) : bytes((byte[]) cell);
    }
}
