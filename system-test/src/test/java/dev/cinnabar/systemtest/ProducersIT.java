package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Teams that share a root of three members: their tokens, quotas and usage. */
@Sandboxed
class ProducersIT {
    private static final String ADMIN_TOKEN = "the-admin-token-of-this-test";

    private static Sandbox sandbox;
    private static Cluster cluster;

    @BeforeAll
    static void startRoot(Sandbox shared) throws IOException {
        sandbox = shared;
        Path token = Files.writeString(sandbox.path("admin.token"), ADMIN_TOKEN);
        cluster = Cluster.plan(sandbox, 3);
        cluster.roots().forEach(root -> root.flag("--admin-token-file", token));
        cluster.startRoots();
    }

    @Test
    void aTokenWorksOnEveryMemberAtOnceAndOnlyWithinItsPrefixes() throws IOException {
        String token = admin("producer", "add", "dns", "--prefix", "dns/", "--prefix", "shared/")
                .out()
                .strip();
        for (int n = 0; n < 3; n++) member(n, token).put("dns/" + n, "v");
        assertThat(member(0, token).putAll(Map.of("dns/x", "v", "waf/x", "v")).status())
                .isEqualTo(403);
        assertThat(member(1, token)
                        .post(
                                "/v1/txn",
                                "{\"if\":[{\"key\":\"waf/x\",\"version\":0}],\"ops\":[{\"op\":\"put\",\"key\":\"dns/x\",\"value\":\"v\"}]}")
                        .status())
                .isEqualTo(403);
        assertThat(member(2, token).get("/v1/kv/dns/x?consistent=true").status())
                .isEqualTo(404);
        assertThat(admin("producer", "list").out())
                .containsPattern("dns .*\"dns/\", \"shared/\"")
                .doesNotContain(token);

        String rotated = admin("producer", "rotate", "dns").out().strip();
        for (int n = 0; n < 3; n++) {
            assertThat(member(n, token).send("PUT", "/v1/kv/dns/x", new byte[1]).status())
                    .isEqualTo(401);
            member(n, rotated).put("shared/" + n, "v");
        }
        admin("producer", "remove", "dns");
        assertThat(member(2, rotated).send("PUT", "/v1/kv/dns/x", new byte[1]).status())
                .isEqualTo(401);

        assertThat(dataFilesWith("shared/")).isNotEmpty();
        for (String secret : List.of(token, rotated, ADMIN_TOKEN))
            assertThat(dataFilesWith(secret)).isEmpty();
        for (NodeProcess root : cluster.roots())
            assertThat(root.process().err()).doesNotContain(token, rotated, ADMIN_TOKEN);
    }

    @Test
    void aFloodIsHeldToItsQuotaOverAllMembersAndOthersPassIt() throws Exception {
        int rate = 20;
        int writes = 6 * rate;
        String flooding = add("flood", "{\"prefixes\":[\"flood/\"],\"writes_per_second\":" + rate + "}");
        String calm = add("calm", "{\"prefixes\":[\"calm/\"],\"writes_per_second\":1000}");
        ExecutorService threads = Executors.newFixedThreadPool(writes);
        long startNanos = System.nanoTime();
        List<Future<Long>> flood = IntStream.range(0, writes)
                .mapToObj(i -> threads.submit(() -> member(i % 3, flooding).put("flood/" + i, "v")))
                .toList();
        threads.shutdown();

        Wait.until(
                "the flood waits",
                () -> member(0, calm).get("/metrics").text().contains("outcome=\"delayed\",producer=\"flood\""));
        long overtaking = member(0, calm).put("calm/key", "v");
        long last = 0;
        for (Future<Long> write : flood) last = Math.max(last, write.get());

        assertThat(overtaking).isLessThan(last);
        // Only a lower bound, which no slow machine breaks. A second's worth goes at once.
        assertThat(Duration.ofNanos(System.nanoTime() - startNanos))
                .isGreaterThan(Duration.ofMillis(1000L * (writes - rate - 2) / rate));
        assertThat(member(0, calm).get("/metrics").text()).doesNotContain("outcome=\"delayed\",producer=\"calm\"");
    }

    @Test
    void pastItsBacklogAProducerIsToldWhenToRetry() {
        String token = add("bulky", "{\"prefixes\":[\"bulky/\"],\"bytes_per_second\":100}");
        long first = member(0, token).with("Idempotency-Key", "k").put("bulky/first", "x".repeat(100_000));
        assertThat(member(2, token).with("Idempotency-Key", "k").put("bulky/first", "x".repeat(100_000)))
                .isEqualTo(first);

        Http.Reply refused = member(1, token).send("PUT", "/v1/kv/bulky/second", new byte[1]);
        assertThat(refused.status()).isEqualTo(429);
        assertThat(refused.headers().firstValueAsLong("Retry-After").orElseThrow())
                .isBetween(800L, 1000L);
        admin("producer", "set", "bulky", "--bytes-per-second", "1MB");
        member(1, token).put("bulky/second", "v");
    }

    @Test
    void usageCountsKeysThatCameBeforeTheirProducerAndThoseWithNone() {
        Http admin = member(0, ADMIN_TOKEN);
        admin.putAll(Map.of("waf/a", "12345", "waf/b", "67", "a-stray", "v")).json();
        member(0, add("waf", "{\"prefixes\":[\"waf/\"]}")).put("waf/c", "890");

        for (NodeProcess root : cluster.roots()) {
            Wait.until(
                    "the metric follows",
                    () -> root.http().get("/metrics").text().contains("cinnabar_usage_keys{producer=\"waf\"} 3.0"));
        }
        JsonNode usage = admin.get("/v1/usage").json();
        JsonNode waf = usage.get("producers").get(usage.get("producers").size() - 1);
        assertThat(waf.get("key_bytes").asLong()).isEqualTo(15);
        assertThat(waf.get("value_bytes").asLong()).isEqualTo(10);
        assertThat(waf.get("bytes").asLong()).isGreaterThan(25);
        assertThat(waf.get("growth")).isNotEmpty();
        assertThat(admin("usage").out()).containsPattern("waf +3 ").contains("a-stray");
    }

    private static String dataFilesWith(String text) {
        return sandbox.command("grep", "-rlF", "-e", text, "root-0", "root-1", "root-2")
                .run()
                .out();
    }

    private static String add(String name, String json) {
        return member(0, ADMIN_TOKEN)
                .send("PUT", "/v1/producers/" + name, json.getBytes(UTF_8))
                .json()
                .get("token")
                .asText();
    }

    private static Http member(int n, String token) {
        return cluster.roots().get(n).http().withToken(token);
    }

    private static Outcome admin(String... arguments) {
        return sandbox.cinnabar(arguments)
                .with("--url", member(0, ADMIN_TOKEN).url(), "--token-file", "admin.token")
                .run()
                .succeeded();
    }
}
