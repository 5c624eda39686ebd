package dev.cinnabar.analytics;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.analytics.store.ClickHouse;
import dev.cinnabar.analytics.store.CountStore;
import dev.cinnabar.analytics.store.Database;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OnClickHouseTest extends ReportsContract {
    private static final AtomicInteger DATABASES = new AtomicInteger();
    private static ClickHouseServer server;

    @BeforeAll
    static void start(@TempDir Path directory) throws IOException {
        server = new ClickHouseServer(directory, freePort());
    }

    @AfterAll
    static void stop() {
        if (server != null) server.close();
    }

    @Override
    Database emptyDatabase() throws SQLException {
        String name = "test" + DATABASES.incrementAndGet();
        try (Connection connection = new ClickHouse(server.url("default"), null).connect();
                Statement statement = connection.createStatement()) {
            statement.execute("CREATE DATABASE " + name);
        }
        return new ClickHouse(server.url(name), null);
    }

    @Test
    void aRefusalNamesTheServerAndNotThePassword() {
        var refused = new ClickHouse(server.url("default") + "&password=open-sesame", null);
        try (var store = new CountStore(refused, InstantSource.system())) {
            assertThatThrownBy(store::open)
                    .hasMessageStartingWith("cannot use ClickHouse at 127.0.0.1:")
                    .hasMessageContaining("password")
                    .hasMessageNotContaining("sesame");
        }
    }

    @Test
    void aDatabaseThatTheServerWouldIgnoreIsRefused() {
        var ignored = new ClickHouse(server.url("system").replace(",database%3Dsystem", ""), null);
        assertThatThrownBy(ignored::connect).hasMessageContaining("add database%3Dsystem");
    }

    private static int freePort() throws IOException {
        try (var probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return probe.getLocalPort();
        }
    }
}
