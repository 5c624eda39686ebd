package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Role;
import dev.cinnabar.systemtest.kt.KtMaster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** {@code cinnabar bridge kt}, between a stand-in for a master and a real root with access control. */
@Sandboxed
class KtBridgeIT {
    private static final String ADMIN_TOKEN = "admin-51be0a";
    private static NodeProcess root;
    private static Http admin;
    private static Path adminToken;

    @BeforeAll
    static void startRoot(Sandbox sandbox) throws IOException {
        adminToken = Files.writeString(sandbox.path("admin.token"), ADMIN_TOKEN);
        root = sandbox.node(Role.ROOT, "root")
                .flag("--admin-token-file", adminToken)
                .start()
                .awaitReady();
        admin = root.http().withToken(ADMIN_TOKEN);
    }

    @Test
    void aMasterIsLoadedAndFollowedThroughKillsOfBridgeAndRoot(Sandbox sandbox) throws IOException {
        String token = admin.send("PUT", "/v1/producers/legacy", "{\"prefixes\":[\"kt/\"]}".getBytes(UTF_8))
                .json()
                .get("token")
                .asText();
        Path legacyToken = Files.writeString(sandbox.path("legacy.token"), token);
        admin.put("mine", "1");
        try (var master = new KtMaster()) {
            master.set("old", "abc\1\2\3\4");
            master.set(0, "lease", "v\0\0\0\0", 4_102_444_800L);
            String[] flags = {"--prefix", "kt/", "--load", "--memcached-flags"};
            Child first = bridge(sandbox, master, legacyToken, flags).start();
            Wait.until("the load is over", () -> position("kt").contains("following"));
            Map<String, JsonNode> loaded = items("kt/");
            assertThat(loaded.get("old").get("value").asText()).isEqualTo("abc");
            assertThat(loaded.get("old").get("flags").asInt()).isEqualTo(0x01020304);
            assertThat(loaded.get("lease").get("expires_at").asText()).isEqualTo("2100-01-01T00:00:01Z");

            Child second = bridge(sandbox, master, legacyToken, flags).start();
            long last = master.set("large", "x".repeat(2 << 20));
            for (int i = 0; i < Limits.TRANSACTION_OPS_MAX + 50; i++) last = master.set("key" + i, "v");
            awaitPosition("kt", last);
            assertThat(admin.get("/v1/kv/kt/large").body()).hasSize((2 << 20) - 4);
            assertThat(root.status().get("keys").asInt()).isGreaterThan(Limits.TRANSACTION_OPS_MAX + 50);
            master.clear(0);
            first.kill();
            root.kill();
            last = master.set("after", "1");
            root.start().awaitReady();
            awaitPosition("kt", last);
            assertThat(items("kt/")).containsOnlyKeys("after");
            assertThat(admin.get("/v1/kv/mine").status()).isEqualTo(200);
            assertThat(root.ask("bridge", "list").succeeded().out())
                    .containsPattern("kt +legacy .*following at=" + last);

            Expect.refusal(
                    bridge(sandbox, master, adminToken, "--db", "1", "--position", "two")
                            .run(),
                    1,
                    "delete keys of the other");
            long unknown = master.append(0, "\u00a9");
            Outcome stopped = second.awaitExit(Sandbox.PATIENCE);
            assertThat(stopped.status()).isEqualTo(1);
            assertThat(stopped.err()).contains("unknown type 0xA9", "--after " + unknown);
            Expect.noStackTrace(stopped.err());
            root.ask("bridge", "forget", "kt", "--token-file", adminToken.toString())
                    .succeeded();
            assertThat(admin.get("/v1/positions/kt").status()).isEqualTo(404);
        }
    }

    /**
     * Runs with {@code -Dcinnabar.kt.feed=DIR}, where a real master's stream is in {@code replication-feed.bin} and its frames
     * are listed in {@code replication-feed.expected.json}.
     */
    @Test
    void aCapturedFeedGivesTheExpectedDatabaseAfterEachRecord(Sandbox sandbox) throws IOException {
        String directory = System.getProperty("cinnabar.kt.feed");
        assumeTrue(directory != null, "there is no captured feed");
        byte[] feed = Files.readAllBytes(Path.of(directory, "replication-feed.bin"));
        JsonNode frames = new ObjectMapper()
                .readTree(Path.of(directory, "replication-feed.expected.json").toFile())
                .get("frames");
        var expected = new HashMap<String, String>();
        try (var master = new KtMaster()) {
            Supplier<Child> start = () -> bridge(sandbox, master, adminToken, "--prefix", "feed/", "--position", "feed")
                    .start();
            var bridges = new ArrayList<>(List.of(start.get(), start.get()));
            int records = 0;
            for (JsonNode frame : frames) {
                int offset = frame.get("offset").asInt();
                master.append(Arrays.copyOfRange(
                        feed, offset, offset + frame.get("length").asInt()));
                if (!frame.has("dbid")) continue;
                if (++records % 3 == 0) {
                    bridges.remove(0).kill();
                    bridges.add(start.get());
                }
                if (frame.get("dbid").asInt() == 0) apply(frame, expected);
                awaitPosition("feed", frame.get("ts").asLong());
                var held = new HashMap<String, String>();
                items("feed/").forEach((key, item) -> held.put(key, bytes(item, "value")));
                assertThat(held).as(frame.path("note").asText()).isEqualTo(expected);
            }
            assertThat(records).isPositive();
            bridges.forEach(bridge -> bridge.kill());
        }
    }

    private static void apply(JsonNode frame, Map<String, String> database) {
        String type = frame.get("type").asText();
        String key = fromBase64(frame.path("key_b64"));
        if (type.equals("clear")) database.clear();
        else if (type.equals("remove")
                || frame.get("xt").asLong() < Instant.now().getEpochSecond()) database.remove(key);
        else database.put(key, fromBase64(frame.get("value_b64")));
    }

    private static Launch bridge(Sandbox sandbox, KtMaster master, Path tokenFile, String... flags) {
        return sandbox.cinnabar("bridge", "kt", "--upstream", master.address().toString(), "--url", admin.url())
                .with("--token-file", tokenFile.toString())
                .with(flags);
    }

    private static String position(String name) {
        Http.Reply reply = admin.get("/v1/positions/" + name);
        return reply.status() == 200 ? reply.json().get("position").asText() : "";
    }

    private static void awaitPosition(String name, long timestamp) {
        Wait.until("the position is " + timestamp, () -> position(name).contains("following at=" + timestamp));
    }

    /** By key, less the prefix. */
    private static Map<String, JsonNode> items(String prefix) {
        var items = new HashMap<String, JsonNode>();
        for (JsonNode item :
                admin.get("/v1/list?values=true&prefix=" + prefix).json().get("items"))
            items.put(bytes(item, "key").substring(prefix.length()), item);
        return items;
    }

    private static String bytes(JsonNode item, String name) {
        return item.has(name)
                ? new String(item.get(name).asText().getBytes(UTF_8), ISO_8859_1)
                : fromBase64(item.get(name + "_base64"));
    }

    private static String fromBase64(JsonNode text) {
        return new String(Base64.getDecoder().decode(text.asText()), ISO_8859_1);
    }
}
