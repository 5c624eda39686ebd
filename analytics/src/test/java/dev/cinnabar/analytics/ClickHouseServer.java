package dev.cinnabar.analytics;

import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** Debian's server, on a free loopback port, with its data in a directory of the test's. */
public final class ClickHouseServer implements AutoCloseable {
    private static final Path PROGRAM = Path.of("/usr/sbin/clickhouse-server");
    /** What the driver needs for release 18.16. */
    private static final String OLD_SERVER =
            "clickhouse.jdbc.v1=true&server_time_zone=UTC&server_version=18.16.1&compress=0"
                    + "&format=TabSeparatedWithNamesAndTypes&custom_http_params=default_format%3DTabSeparatedWithNamesAndTypes";

    private final Path directory;
    private final int port;
    private final Thread onExit = new Thread(this::kill);
    private Process process;

    /** Skips the test where there is no server, except in CI. */
    public ClickHouseServer(Path directory, int port) throws IOException {
        assumeTrue(System.getenv("CI") != null || Files.exists(PROGRAM), "clickhouse-server is not installed");
        this.directory = Files.createDirectories(directory);
        this.port = port;
        Files.writeString(directory.resolve("config.xml"), """
                <yandex>
                  <logger><level>warning</level><console>1</console></logger>
                  <listen_host>127.0.0.1</listen_host><http_port>%d</http_port>
                  <path>./data/</path><timezone>UTC</timezone><mark_cache_size>268435456</mark_cache_size>
                  <users_config>config.xml</users_config><profiles><default/></profiles><quotas><default/></quotas>
                  <users><default>
                    <password/><networks><ip>127.0.0.1</ip></networks><profile>default</profile><quota>default</quota>
                  </default></users>
                </yandex>
                """.formatted(port));
        start();
        Runtime.getRuntime().addShutdownHook(onExit);
    }

    public String url(String database) {
        return "jdbc:clickhouse://127.0.0.1:" + port + "/" + database + "?" + OLD_SERVER + ",database%3D" + database;
    }

    public void start() throws IOException {
        process = new ProcessBuilder(PROGRAM.toString(), "--config-file=config.xml")
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(directory.resolve("log").toFile())
                .start();
        await().atMost(Duration.ofSeconds(90)).ignoreExceptions().until(() -> {
            try (var socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
                return socket.isConnected();
            }
        });
    }

    public void kill() {
        process.destroyForcibly().onExit().join();
    }

    @Override
    public void close() {
        kill();
        Runtime.getRuntime().removeShutdownHook(onExit);
    }
}
