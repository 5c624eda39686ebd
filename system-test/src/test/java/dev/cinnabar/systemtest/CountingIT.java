package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cinnabar.core.Role;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.counts.CountRow;
import dev.cinnabar.embedded.EmbeddedProxy;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What counts as a read, through the real protocols and commands, as a collector would pull it from a root. */
class CountingIT {
    private final Map<String, Long> reads = new TreeMap<>();
    private final List<String> watched = new ArrayList<>();
    private final Map<String, Long> coveredUntil = new TreeMap<>();

    @Test
    void clientsReadsAreCountedAndToolsAreNot(@TempDir Path directory) throws IOException {
        try (var sandbox = new Sandbox(directory)) {
            NodeProcess root = sandbox.node(Role.ROOT, "root")
                    .flag("--site", "ams")
                    .flag("--counts-interval", "100ms")
                    .start()
                    .awaitReady();
            Http http = root.http();
            http.putAll(Map.of("hot", "1", "http", "2", "list/a", "3", "inside", "4", "unused", "5"));
            long index = http.put("large", "x".repeat(2 << 20));

            try (var memcached = new Memcached(root.socket())) {
                for (int i = 0; i < 300; i++) memcached.get(List.of("hot", "absent"));
            }
            http.get("/v1/kv/http");
            http.get("/v1/kv/http?at=" + index);
            http.post("/v1/get", "{\"keys\":[\"http\",\"absent\"]}");
            http.get("/v1/kv/large");
            http.get("/v1/list?prefix=list/&values=true");
            try (EmbeddedProxy inside = EmbeddedProxy.builder(
                            sandbox.path("inside"), root.peer().toString())
                    .name("inside")
                    .site("lab")
                    .memoryBytes(1 << 20)
                    .start(Sandbox.PATIENCE)) {
                for (int i = 0; i < 3; i++) assertThat(inside.get("inside")).isPresent();
            }
            sandbox.cinnabar("watch", "dns/", "--url", http.url()).start();

            assertThat(root.ask("export").succeeded().out()).contains("unused");
            assertThat(http.get("/v1/list").text()).contains("unused");
            assertThat(http.get("/v1/history/unused").json().findValuesAsText("value"))
                    .containsExactly("5");
            assertThat(http.with("Cinnabar-Counted", "false")
                            .get("/v1/kv/unused")
                            .text())
                    .isEqualTo("5");
            assertThat(http.with("Cinnabar-Counted", "no").get("/v1/kv/unused").text())
                    .contains("must be true or false");
            assertThat(http.post("/v1/counts/ack?number=1", "").text()).contains("needs sender=ID");

            long now = System.currentTimeMillis();
            await().atMost(Sandbox.PATIENCE).until(() -> {
                pull(http);
                return coveredUntil.getOrDefault("root", 0L) > now
                        && coveredUntil.containsKey("inside")
                        && watched.contains("dns/");
            });
            assertThat(reads)
                    .isEqualTo(Map.of(
                            "ams hot", 300L,
                            "ams http", 3L,
                            "ams large", 1L,
                            "ams list/a", 1L,
                            "ams, absent", 301L,
                            "lab inside", 3L));
        }
    }

    private void pull(Http root) {
        byte[] body = root.post("/v1/counts/next", "").body();
        if (body.length == 0) return;
        CountBatch batch = CountBatch.decode(body);
        for (CountRow row : batch.rows()) {
            if (row instanceof CountRow.KeyReads key)
                reads.merge(row.site() + " " + new String(key.key().bytes(), UTF_8), key.reads(), Long::sum);
            if (row instanceof CountRow.AbsentReads absent)
                reads.merge(row.site() + ", absent", absent.reads(), Long::sum);
            if (row instanceof CountRow.Watched watch) watched.add(new String(watch.prefix(), UTF_8));
            if (row instanceof CountRow.Span span) coveredUntil.merge(span.name(), span.toMillis(), Math::max);
        }
        String ack = "/v1/counts/ack?sender=%x&number=%d".formatted(batch.sender(), batch.number());
        assertThat(root.post(ack, "").status()).isEqualTo(200);
    }
}
