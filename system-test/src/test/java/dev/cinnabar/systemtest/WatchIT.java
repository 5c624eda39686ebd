package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cinnabar.core.Role;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

@Sandboxed
class WatchIT {
    private static Sandbox sandbox;
    private static Cluster cluster;
    private static Http root;

    @BeforeAll
    static void start(Sandbox shared) {
        sandbox = shared;
        cluster = Cluster.plan(sandbox, 1);
        // So its replay buffer is 8 MiB.
        cluster.proxy().variable("CINNABAR_JAVA_OPTS", "-Xmx128m");
        root = cluster.start().roots().get(0).http();
    }

    @Test
    void everyRoleStreamsTheSameWholeTransactions() throws IOException {
        long start = root.put("same/before", "unseen");
        var watches = new ArrayList<Watch>();
        for (NodeProcess node : cluster.nodes())
            watches.add(new Watch(node, "prefix=same/&progress=10ms&after=" + start));

        root.post("/v1/txn", """
                {"ops":[{"op":"put","key":"same/a","value_base64":"/w==","flags":4294967295},
                        {"op":"put","key":"other","value":"x"}, {"op":"delete","key":"same/before"}]}""").json();
        root.put("same/large?expires_at=2999-01-01%2001:00:00+01:00", "x".repeat(65_537));
        root.put("same/fits", "x".repeat(65_536));
        long end = root.put("elsewhere", "only progress");

        for (Watch watch : watches) {
            try (watch) {
                assertThat(watch.through(end).stream().map(line -> line.get("index") + " " + line.get("events")))
                        .containsExactly("""
                                %d [{"op":"put","key":"same/a","value_base64":"/w==","version":%<d,"flags":4294967295,\
                                "size":1},{"op":"delete","key":"same/before"}]""".formatted(start + 1), """
                                %d [{"op":"put","key":"same/large","version":%<d,"flags":0,"size":65537,\
                                "expires_at":"2999-01-01T00:00:00Z"}]""".formatted(start + 2), """
                                %d [{"op":"put","key":"same/fits","value":"%s","version":%1$d,"flags":0,"size":65536}]""".formatted(
                                        start + 3, "x".repeat(65_536)));
            }
        }
    }

    @Test
    void aCrowdThatJoinsDuringWritesMissesNothing() throws Exception {
        long start = root.put("crowd", "");
        var written = new ConcurrentSkipListMap<Long, String>();
        var writer = CompletableFuture.runAsync(() -> {
            for (int n = 0; n < 400; n++) {
                String key = "crowd/" + n % 10 + "/" + n;
                written.put(root.put(key, "v"), key);
            }
        });
        var watches = new LinkedHashMap<Watch, String>();
        for (int n = 0; n < 1000; n++) {
            String prefix = n % 11 == 10 ? "crowd/" : "crowd/" + n % 11 + "/";
            watches.put(new Watch(cluster.proxy(), "prefix=" + prefix + "&after=" + start), prefix);
        }
        writer.join();
        assertThat(cluster.proxy().metric("cinnabar_watchers")).isGreaterThanOrEqualTo(1000);

        for (var watcher : watches.entrySet()) {
            try (Watch watch = watcher.getKey()) {
                assertThat(watch.through(written.lastKey()).stream()
                                .map(line -> Map.entry(
                                        line.get("index").asLong(),
                                        line.at("/events/0/key").asText())))
                        .isEqualTo(written.entrySet().stream()
                                .filter(write -> write.getValue().startsWith(watcher.getValue()))
                                .toList());
            }
        }
        Wait.until("the watchers are forgotten", () -> cluster.proxy().metric("cinnabar_watchers") == 0);
    }

    @Test
    void aSlowWatcherStallsNobodyAndNeverSeesAGap() throws IOException {
        long start = root.put("flood", "");
        String query = "prefix=flood/&after=" + start;
        try (var slowAtProxy = new Watch(cluster.proxy(), query);
                var slowAtReplica = new Watch(cluster.replica(), query);
                var prompt = new Watch(cluster.proxy(), query)) {
            long end = start;
            for (int n = 0; n < 30; n++) {
                var values = new HashMap<String, String>();
                for (int k = 0; k < 20; k++) values.put("flood/" + k, n + "x".repeat(50_000));
                end = root.putAll(values).json().get("index").asLong();
                assertThat(prompt.through(end))
                        .singleElement()
                        .satisfies(line -> assertThat(line.get("events")).hasSize(20));
            }

            assertThat(slowAtReplica.through(end))
                    .hasSize(30)
                    .allMatch(line -> line.get("events").size() == 20);
            long seen = start;
            for (JsonNode line; (line = slowAtProxy.next()) != null; ) {
                if (line.has("error")) assertThat(line.get("error").asText()).isEqualTo("gone");
                else if (line.get("events").isEmpty())
                    assertThat(line.get("index").asLong()).isEqualTo(seen);
                else assertThat(line.get("index").asLong()).isEqualTo(++seen);
                assertThat(seen).isLessThan(end);
            }
            Http.Reply resumed = cluster.proxy().http().get("/v1/watch?after=" + seen);
            assertThat(resumed.status()).isEqualTo(410);
            assertThat(resumed.text()).contains("\"gone\"", "list again");
        }
    }

    @Test
    void aBadCursorIsRefusedBeforeTheFirstLine() {
        Http proxy = cluster.proxy().http();
        String other = "0".repeat(32);

        assertThat(proxy.get("/v1/watch?after=" + other + ":1").text()).contains("wrong_database");
        assertThat(proxy.get("/v1/watch?after=999999&database=" + other).status())
                .isEqualTo(410);
        assertThat(proxy.with("Last-Event-ID", other + ":1")
                        .get("/v1/watch?after=1")
                        .status())
                .isEqualTo(410);
        assertThat(proxy.get("/v1/watch?after=999999&timeout=10ms").status()).isEqualTo(503);
        assertThat(proxy.get("/v1/watch?after=-1").text()).contains("give an index");
        assertThat(proxy.get("/v1/watch?progress=1ms").text()).contains("from 10ms to 5s");
        assertThat(proxy.get("/v1/watch?afer=1").text()).contains("did you mean");
    }

    @Test
    void serverSentEventsResumeFromTheirLastId() {
        long first = root.put("sse/a", "1");
        root.put("sse/b", "2");
        String database = root.status().get("database").asText();

        Child curl = sandbox.command("curl", "-sNi", "--noproxy", "*", "-H", "Accept: text/event-stream")
                .with("-H", "Last-Event-ID: " + database + ":" + first)
                .with(cluster.relay().http().url() + "/v1/watch?prefix=sse/&after=0")
                .start();
        curl.awaitOutput("\"size\":1}]}\n\n");
        curl.kill();

        assertThat(curl.out())
                .contains("Content-Type: text/event-stream")
                .contains("\nid: %s:%d\ndata: {\"index\":%<d,\"events\":[{\"op\":\"put\",\"key\":\"sse/b\""
                        .formatted(database, first + 1))
                .doesNotContain("sse/a");
    }

    @Test
    void theCommandResumesAcrossARestartAndStopsAtAGap() {
        NodeProcess replica = cluster.replica();
        NodeProcess proxy =
                sandbox.node(Role.PROXY, "restarted").following(cluster.relay()).start();
        long start = root.put("cli", "");
        Child lasting = watch(replica.awaitIndex(start), start);
        Child gapped = watch(proxy.awaitIndex(start), start);
        root.put("cli/a", "one\ntwo");
        lasting.awaitOutput("two");
        gapped.awaitOutput("two");

        replica.kill();
        sandbox.shell("kill -STOP " + gapped.pid()).run().succeeded();
        proxy.stop();
        root.send("DELETE", "/v1/kv/cli/a", new byte[0]).json();
        replica.start();
        proxy.start().awaitIndex(start + 2).stop();
        proxy.start().awaitReady();
        sandbox.shell("kill -CONT " + gapped.pid()).run().succeeded();

        lasting.awaitOutput("delete");
        lasting.kill();
        assertThat(lasting.out())
                .isEqualTo("%d put \"cli/a\" \"one\\u000atwo\"\n%d delete \"cli/a\"\n".formatted(start + 1, start + 2));
        Outcome ended = gapped.awaitExit(Sandbox.PATIENCE);
        assertThat(ended.status()).isEqualTo(1);
        assertThat(ended.err()).contains("list again");
        proxy.kill();
        cluster.proxy().awaitIndex(start + 2);
    }

    private static Child watch(NodeProcess node, long after) {
        return sandbox.cinnabar(
                        "watch",
                        "cli/",
                        "--after=" + after,
                        "--timeout=60s",
                        "--url=" + node.http().url())
                .start();
    }
}
