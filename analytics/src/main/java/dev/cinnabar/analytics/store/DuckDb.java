package dev.cinnabar.analytics.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.CinnabarException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.LocalDate;
import java.util.HexFormat;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicBoolean;
import org.duckdb.DuckDBAppender;
import org.duckdb.DuckDBConnection;
import org.duckdb.DuckDBDriver;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A file, opened within this process. DuckDB locks it against others. */
public final class DuckDb implements Database {
    private static final Logger LOG = LoggerFactory.getLogger(DuckDb.class);
    /** A larger sort spills to a directory beside the file. */
    private static final String MEMORY_MAX = "512MB";

    private static final AtomicBoolean UNPACKED = new AtomicBoolean();

    private final Path file;

    public DuckDb(Path directory) {
        file = directory.toAbsolutePath().resolve("counts.duckdb");
    }

    @Override
    public String name() {
        return "DuckDB in " + file;
    }

    @Override
    public Connection connect() throws SQLException {
        if (file.toString().matches("(?s).*[;?].*"))
            throw new SQLException("it takes ; and ? in a path for options; choose another --data");
        try {
            Files.createDirectories(requireNonNull(file.getParent()));
        } catch (IOException e) {
            throw new SQLException("its directory cannot be created; give --data one that this user may write", e);
        }
        var options = new Properties();
        options.setProperty("memory_limit", MEMORY_MAX);
        options.setProperty("autoinstall_known_extensions", "false");
        options.setProperty(DuckDBDriver.JDBC_STREAM_RESULTS, "true");
        try {
            return new DuckDBDriver().connect("jdbc:duckdb:" + file, options);
        } catch (LinkageError e) {
            throw new SQLException("its library does not load; -Djava.io.tmpdir must allow execution", e);
        } finally {
            if (!UNPACKED.getAndSet(true)) unlinkLibrary();
        }
    }

    @Override
    public String type(Type type) {
        return switch (type) {
            case DAY -> "DATE";
            case NUMBER -> "BIGINT";
            case TEXT -> "VARCHAR";
            case BYTES -> "BLOB";
        };
    }

    @Override
    public String layout(String sortedBy) {
        return "";
    }

    @Override
    public String bytes(byte[] bytes) {
        return "unhex('" + HexFormat.of().formatHex(bytes) + "')";
    }

    @Override
    public String text(String text) {
        return "decode(" + bytes(text.getBytes(UTF_8)) + ")";
    }

    @Override
    public String delete(String table, String condition) {
        return "DELETE FROM " + table + " WHERE " + condition;
    }

    @Override
    public void insert(Connection connection, String table, List<List<Object>> rows) throws SQLException {
        try (DuckDBAppender out = connection.unwrap(DuckDBConnection.class).createAppender("main", table)) {
            for (List<Object> row : rows) {
                out.beginRow();
                for (Object cell : row) {
                    if (cell instanceof LocalDate day) out.append(day);
                    else if (cell instanceof Long number) out.append(number.longValue());
                    else if (cell instanceof String text) out.append(text);
                    else out.append((byte[]) cell);
                }
                out.endRow();
            }
            // Closing would flush too, but keeps quiet about a failure.
            out.flush();
        }
    }

    /** The driver unpacks its library anew at each start and removes it only at a clean exit, which would fill a disk. */
    private static void unlinkLibrary() {
        Path temporary = Path.of(System.getProperty("java.io.tmpdir"));
        try {
            for (String mapping : Files.readAllLines(Path.of("/proc/self/maps"))) {
                if (!mapping.matches(".* /.*/libduckdb_java\\d+\\.so")) continue;
                Path library = Path.of(mapping.substring(mapping.indexOf('/')));
                if (library.startsWith(temporary.toRealPath())) Files.deleteIfExists(library);
            }
        } catch (IOException e) {
            LOG.warn("cannot remove DuckDB's library from {}: {}", temporary, CinnabarException.describe(e));
        }
    }
}
