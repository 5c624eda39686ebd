package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cinnabar.analytics.ClickHouseServer;
import dev.cinnabar.core.Role;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

@Sandboxed
class AnalyticsIT {
    @Test
    void countsEqualTheReadsMadeThroughOutagesOfTheCollectorAndOfClickHouse(Sandbox sandbox) throws IOException {
        try (var clickHouse = new ClickHouseServer(
                sandbox.path("clickhouse"), FreePorts.next().port())) {
            Path adminToken = Files.writeString(sandbox.path("admin.token"), "admin-secret");
            NodeProcess root = sandbox.node(Role.ROOT, "root")
                    .flag("--counts-interval", "200ms")
                    .flag("--admin-token-file", adminToken)
                    .askedThrough(http -> http.withToken("admin-secret"))
                    .start();
            NodeProcess proxy = sandbox.node(Role.PROXY, "edge")
                    .following(root)
                    .flag("--counts-interval", "200ms")
                    .flag("--site", "ams")
                    .start();
            root.awaitReady().http().put("a", "1");
            proxy.awaitIndex(root.http().put("b", "22"));
            assertThat(root.http().get("/v1/reports/hot").text()).contains("no collector", "cinnabar analytics");

            var stranger = new Http(FreePorts.next());
            Http own = stranger.withToken("reader-secret");
            Launch collector = sandbox.cinnabar(
                            "analytics", "--url", root.http().url())
                    .with("--token-file", adminToken.toString(), "--clickhouse", clickHouse.url("default"))
                    .with("--http", own.address().toString(), "--read-token-file")
                    .with(Files.writeString(sandbox.path("read.token"), "reader-secret")
                            .toString());
            Child first = collector.start();
            read(proxy, 100);
            awaitReads(root.http(), 300);
            assertThat(stranger.get("/v1/reports/hot").status()).isEqualTo(401);

            clickHouse.kill();
            read(proxy, 20);
            Wait.until("the collector is not ready", () -> own.get("/readyz").status() == 503);
            assertThat(root.http().get("/v1/reports/hot").text()).contains("cannot use ClickHouse at 127.0.0.1");
            first.kill();
            read(proxy, 3);
            Child second = collector.start();
            second.awaitOutput("listening role=analytics http=");
            clickHouse.start();
            root.http().get("/v1/kv/a");
            awaitReads(own, 370);

            awaitReads(root.http(), 370);
            JsonNode hot = root.http().get("/v1/reports/hot").json();
            assertThat(hot.get("items"))
                    .hasToString(
                            "[{\"key\":\"a\",\"reads\":247,\"bytes\":2},{\"key\":\"b\",\"reads\":123,\"bytes\":3}]");
            Wait.until(
                    "absent keys are counted",
                    () -> own.get("/v1/reports/hot").json().path("absent_reads").asInt() == 123);
            assertThat(own.get("/v1/reports/working-set?site=ams").json().get("sites"))
                    .hasToString("[{\"site\":\"ams\",\"keys\":2,\"bytes\":5,\"reads\":369}]");
            assertThat(own.get("/v1/reports/hot?days=1&window=1h").status()).isEqualTo(400);
            assertThat(root.http().get("/v1/reports/hot?site=asm").status()).isEqualTo(404);

            Wait.until(
                    "there is no gap",
                    () -> own.get("/v1/reports/hot").json().path("gap_count").asInt(1) == 0);
            proxy.kill();
            Wait.until(
                    "the proxy's silence is a gap",
                    () -> own.get("/v1/reports/hot").text().contains("\"name\":\"edge\",\"reason\":\"silent\""));
            Outcome stopped = second.terminate();
            assertThat(stopped.status()).isZero();
            Expect.noStackTrace(stopped.err());
        }
    }

    @Test
    void devFindsAnUnusedKeyAndSaysWhatItCannotKnow(Sandbox sandbox) {
        var root = new Http(FreePorts.next());
        sandbox.cinnabar("dev", "--http", root.address().toString(), "--edge-http", "127.0.0.1:0")
                .start()
                .awaitOutput("Ctrl-C");
        root.send("PUT", "/v1/producers/dns", "{\"prefixes\":[\"dns/\"]}".getBytes(UTF_8));
        root.putAll(Map.of("dns/idle\u001b", "12345", "dns/read", "x", "watched/1", "x"));
        root.get("/v1/kv/dns/read");
        sandbox.cinnabar("export", "--url", root.url()).run().succeeded();
        sandbox.cinnabar("watch", "watched/", "--url", root.url()).start();
        awaitReads(root, 1);
        Wait.until("one key is unused", () -> {
            JsonNode report = root.get("/v1/reports/unused?window=1s").json();
            return Stream.of("read", "watched", "unused")
                    .allMatch(verdict -> report.path(verdict).path("keys").asInt() == 1);
        });

        assertThat(ask(sandbox, root, "unused", "--window", "1s", "--all"))
                .containsPattern("\ndns +1 +14B\n")
                .contains("dns/idle")
                .doesNotContain("dns/read", "watched/1", "\u001b");
        assertThat(ask(sandbox, root, "unused"))
                .startsWith("WARNING: The window is shorter than asked")
                .doesNotContain("dns/idle");
        assertThat(ask(sandbox, root, "hot")).containsPattern("\n1 +100.0% +9B +\"dns/read\"\n");
        assertThat(ask(sandbox, root, "working-set")).containsPattern("\ndefault +1 +9B +1\n");
    }

    private static String ask(Sandbox sandbox, Http root, String... command) {
        return sandbox.cinnabar(command)
                .with("--url", root.url())
                .run()
                .succeeded()
                .out();
    }

    /** Each round reads a twice, b once, and an absent key. */
    private static void read(NodeProcess node, int rounds) throws IOException {
        try (var memcached = new Memcached(node.socket())) {
            for (int round = 0; round < rounds; round++) {
                assertThat(memcached.get(List.of("a", "b", "absent"))).hasSize(2);
                assertThat(node.http().get("/v1/kv/a").status()).isEqualTo(200);
            }
        }
    }

    private static void awaitReads(Http reports, long expected) {
        Wait.until(expected + " reads are counted", () -> {
            Http.Reply hot = reports.get("/v1/reports/hot");
            return hot.status() != 503 && hot.json().get("reads").asLong() >= expected;
        });
        assertThat(reports.get("/v1/reports/hot").json().get("reads").asLong()).isEqualTo(expected);
    }
}
