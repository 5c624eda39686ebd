package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cinnabar.client.CinnabarClient;
import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.client.History;
import dev.cinnabar.client.Item;
import dev.cinnabar.client.Position;
import dev.cinnabar.client.Revision;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Role;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The past, through the routes and the commands. The replica keeps none. Each test keeps to a prefix of its own. */
@Sandboxed
class HistoryIT {
    private static final String ADMIN_TOKEN = "the-admin-token-of-this-test";

    private static Sandbox sandbox;
    private static NodeProcess root;
    private static NodeProcess forgetful;
    private static NodeProcess proxy;
    private static Http admin;

    @BeforeAll
    static void start(Sandbox shared) throws IOException {
        sandbox = shared;
        root = sandbox.node(Role.ROOT, "root")
                .flag("--admin-token-file", Files.writeString(sandbox.path("admin.token"), ADMIN_TOKEN));
        forgetful =
                sandbox.node(Role.REPLICA, "replica").flag("--history", "0s").following(root);
        proxy = sandbox.node(Role.PROXY, "proxy").following(root);
        List.of(root, forgetful, proxy).forEach(NodeProcess::start);
        List.of(root, forgetful, proxy).forEach(NodeProcess::awaitReady);
        admin = root.http().withToken(ADMIN_TOKEN);
    }

    @Test
    void aBadChangeIsFoundComparedAndReverted() {
        long rules = admin.put("waf/rules?flags=7", "allow a\nallow b\ndeny all\n");
        long good = admin.put("waf/mode?expires_at=2999-01-01T00:00:00Z", "block");
        long bad = producer("waf").post("/v1/txn", """
                {"ops":[{"op":"put","key":"waf/rules","value":"allow a\\ndeny all\\n"},
                        {"op":"delete","key":"waf/mode"},
                        {"op":"put","key":"waf/blob","value_base64":"/wA="}]}""").json().get("index").asLong();
        long other = admin.put("other", "stays");

        assertThat(output("history", "waf/mode"))
                .matches(
                        "VERSION +TIME +PRODUCER +OP +VALUE\n%d +\\S+Z +waf +delete\n%d +\\S+Z +admin +put +\"block\", expires 2999-01-01T00:00:00Z\n"
                                .formatted(bad, good));
        assertThat(output("get", "waf/mode", "--at=" + good)).isEqualTo("block");
        assertThat(output("diff", "" + good, "now", "waf/")).isEqualTo("""
                --- "waf/blob" absent
                +++ "waf/blob" version %3$d, 2B
                binary values differ
                --- "waf/mode" version %2$d, 5B, expires 2999-01-01T00:00:00Z
                +++ "waf/mode" absent
                @@ -1,1 +0,0 @@
                -block
                --- "waf/rules" version %1$d, 25B, flags 7
                +++ "waf/rules" version %3$d, 17B
                @@ -1,3 +1,2 @@
                 allow a
                -allow b
                 deny all
                """.formatted(rules, good, bad));

        assertThat(output("revert", "--to=" + good, "waf/", "--dry-run"))
                .contains("\n+allow b\n")
                .endsWith("dry run: restored=2 deleted=1; to do exactly this, run it with --from " + other + "\n");
        assertThat(root.status().get("index").asLong()).isEqualTo(other);

        assertThat(output("revert", "--to=" + good, "waf/"))
                .isEqualTo("index=" + (other + 1) + " changed=true restored=2 deleted=1\n");
        assertThat(admin.get("/v1/diff?from=" + good).json().get("items").findValuesAsText("key"))
                .containsExactly("other");
        Http.Reply restored = proxy.http().get("/v1/kv/waf/rules?min_index=" + (other + 1));
        assertThat(restored.text()).contains("allow b");
        assertThat(restored.headers().firstValue("Cinnabar-Flags")).hasValue("7");
        assertThat(revert(admin, "prefix=waf/&to=" + good).json().get("changed").asBoolean())
                .isFalse();
    }

    @Test
    void getsAndListingsShowTheIndexThatIsAskedFor() {
        long first = admin.putAll(Map.of("at/a", "one", "at/b", "two"))
                .json()
                .get("index")
                .asLong();
        admin.send("DELETE", "/v1/kv/at/a", new byte[0]);
        long last = admin.putAll(Map.of("at/b", "changed", "at/c", "new"))
                .json()
                .get("index")
                .asLong();

        Http.Reply part = admin.with("Range", "bytes=1-").get("/v1/kv/at/a?at=" + first);
        assertThat(part.text()).isEqualTo("ne");
        assertThat(part.headers().firstValue("Cinnabar-Index")).hasValue("" + first);
        assertThat(part.headers().firstValue("ETag")).hasValue("\"" + first + "\"");
        assertThat(admin.get("/v1/kv/at/c?at=" + first).status()).isEqualTo(404);
        assertThat(admin.post("/v1/get?min_index=" + last + "&at=" + first, "{\"keys\":[\"at/c\",\"at/b\",\"at/a\"]}")
                        .json()
                        .findValuesAsText("value"))
                .containsExactly("two", "one");

        JsonNode page = admin.get("/v1/list?prefix=at/&limit=1&at=" + first).json();
        JsonNode rest = admin.get(
                        "/v1/list?values=true&cursor=" + page.get("cursor").asText())
                .json();
        assertThat(page.findValuesAsText("key")).containsExactly("at/a");
        assertThat(rest.findValuesAsText("value")).containsExactly("two");
        assertThat(rest.get("index").asLong()).isEqualTo(first);

        JsonNode newest = admin.get("/v1/history/at/b?limit=1").json();
        assertThat(newest.findValuesAsText("value")).containsExactly("changed");
        assertThat(admin.get("/v1/history/at/b?cursor=" + newest.get("cursor").asText())
                        .json()
                        .findValuesAsText("value"))
                .containsExactly("two");
        assertThat(admin.get("/v1/history/at/never").json().get("items")).isEmpty();
    }

    @Test
    void aRevertIsRefusedIfOneOfItsKeysHasChangedAndIsSafeToRepeat() {
        long good = admin.putAll(Map.of("race/a", "good", "race/b", "good"))
                .json()
                .get("index")
                .asLong();
        long bad = admin.putAll(Map.of("race/a", "bad", "race/b", "bad"))
                .json()
                .get("index")
                .asLong();
        long fix = admin.put("race/b", "fixed by hand");

        String stale = "prefix=race/&to=" + good + "&from=" + bad;
        refused(revert(admin, stale + "&dry_run=true"), 412, "race/b");
        refused(revert(admin, stale), 412, "race/b", "nothing was reverted");
        refused(revert(producer("stranger"), "prefix=race/&to=" + good), 403, "outside the prefixes");
        assertThat(root.status().get("index").asLong()).isEqualTo(fix);

        Http once = admin.with("Idempotency-Key", "undo-a");
        String narrow = "prefix=race/a&to=" + good + "&from=" + bad;
        JsonNode done = revert(once, narrow).json();
        assertThat(done.get("index").asLong()).isEqualTo(fix + 1);
        assertThat(revert(once, narrow).json()).isEqualTo(done);
        assertThat(admin.get("/v1/list?prefix=race/&values=true").json().findValuesAsText("value"))
                .containsExactly("good", "fixed by hand");
        refused(revert(once, "to=" + good), 400, "from");
    }

    @Test
    void aRevertThatIsTooLargeWritesNothing() {
        long before = admin.put("many/one-more", "v") - 1;
        long last = admin.putAll(IntStream.range(0, Limits.TRANSACTION_OPS_MAX)
                        .boxed()
                        .collect(Collectors.toMap(n -> "many/" + n, n -> "v")))
                .json()
                .get("index")
                .asLong();
        refused(revert(admin, "prefix=many/&dry_run=true&to=" + before), 413, "narrower");
        Expect.refusal(client("revert", "--to=" + before, "many/").run(), 1, "too large", "nothing was written");
        assertThat(root.status().get("index").asLong()).isEqualTo(last);
        assertThat(revert(admin, "prefix=many/&to=" + (before + 1)).json().get("items"))
                .hasSize(Limits.TRANSACTION_OPS_MAX);
        assertThat(admin.get("/v1/list?prefix=many/").json().findValuesAsText("key"))
                .containsExactly("many/one-more");
    }

    @Test
    void anExpiredKeyStaysAwayAndItsHistorySaysWhy() {
        long leased = admin.put("lease/a?ttl=1ms", "held");
        root.awaitIndex(leased + 1);
        assertThat(admin.get("/v1/history/lease/a").json().findValuesAsText("producer"))
                .containsExactly("(expiry)", "admin");
        JsonNode result = revert(admin, "prefix=lease/&to=" + leased).json();
        assertThat(result.get("changed").asBoolean()).isFalse();
        assertThat(result.get("expired").asLong()).isEqualTo(1);
    }

    @Test
    void whatANodeCannotKnowIsRefused() {
        long old = admin.put("gone/a", "old");
        long last = admin.put("gone/a", "new");
        Wait.until(
                "the history is pruned",
                () -> forgetful.status().get("history_from").asLong() >= last);
        List<String> questions = List.of(
                "/v1/kv/gone/a?at=",
                "/v1/kv/gone/never?at=",
                "/v1/list?at=",
                "/v1/history/gone/a?after=",
                "/v1/diff?from=");
        for (String question : questions) {
            refused(forgetful.http().get(question + old), 410, "starts at index " + last, "--history");
            refused(proxy.http().get(question + old), 400, "ask a root or a replica");
            refused(forgetful.http().get(question + 999_999), 400, "no index 999999 yet");
            refused(admin.get(question + "-1"), 400, "whole number");
        }
        assertThat(forgetful.http().get("/v1/kv/gone/a?at=" + last).text()).isEqualTo("new");
        refused(revert(forgetful.http(), "to=" + old), 405, "send writes to a root");
        refused(revert(admin, "prefix=gone/"), 400, "needs to=");
        refused(revert(admin, "to=999999"), 400, "no index 999999 yet");

        Outcome history = sandbox.cinnabar(
                        "history", "gone/a", "--json", "--url", forgetful.http().url())
                .run()
                .succeeded();
        assertThat(history.out())
                .startsWith("{\"version\":" + last + ",\"op\":\"put\",\"time\":")
                .endsWith(",\"value\":\"new\"}\n")
                .hasLineCount(1);
        assertThat(history.err()).contains("history starts at index " + last);
    }

    @Test
    void theJavaClientAsksTheRootAndFollowsCursors() {
        try (var client = CinnabarClient.builder()
                .readFrom(proxy.http().url())
                .writeTo(root.http().url())
                .token(ADMIN_TOKEN)
                .timeout(Sandbox.PATIENCE)
                .build()) {
            byte[] key = {'j', '/', 0, (byte) 0xff, '%', '?'};
            // Nine of these do not fit on a page.
            Position first = client.put(key, filled(0)).position();
            for (int n = 1; n < 10; n++) client.put(key, filled(n));
            client.delete(key);
            Position last = client.put("j/new", "v").position();
            History history = client.history();

            List<Revision> revisions = history.revisions(key, 10);
            assertThat(revisions)
                    .hasSize(10)
                    .allMatch(revision -> revision.producer().equals("admin"));
            assertThat(revisions.get(0).isDelete()).isTrue();
            assertThat(revisions.get(9).item().orElseThrow().value()).isEqualTo(filled(1));
            assertThat(history.list("j/", first))
                    .containsExactly(history.get(key, first).orElseThrow());
            assertThat(history.getAll(List.of("j/new"), first)).isEmpty();
            assertThat(history.diff("j/", first, last))
                    .map(one -> List.of(one.versionBefore(), one.versionAfter()))
                    .containsExactly(List.of(first.index(), 0L), List.of(0L, last.index()));

            assertThat(history.revert("j/", last, first).changed()).isTrue();
            assertThat(client.list("j/"))
                    .singleElement()
                    .extracting(Item::value)
                    .isEqualTo(filled(0));
            assertThatThrownBy(() -> history.revert("j/", last, first))
                    .isInstanceOfSatisfying(
                            CinnabarClientException.class,
                            e -> assertThat(e.code()).isEqualTo(CinnabarClientException.Code.CONDITION_FAILED));
        }
    }

    @Test
    void aChunkedValueIsReadComparedAndRevertedLikeAnyOther() {
        String text =
                IntStream.range(0, 200_000).mapToObj(n -> "line " + n + "\n").collect(Collectors.joining());
        long good = admin.put("large/list", text);
        long bad = admin.put("large/list", text.replace("line 123456\n", "oops\n"));

        JsonNode items = admin.get("/v1/history/large/list").json().get("items");
        assertThat(items.findValuesAsText("producer")).containsExactly("admin", "admin");
        assertThat(items.findValues("value")).isEmpty();
        assertThat(items.get(1).get("size").asInt()).isEqualTo(text.length()).isGreaterThan(Limits.INLINE_BYTES_MAX);
        int place = text.indexOf("line 123456");
        assertThat(admin.with("Range", "bytes=" + place + "-" + (place + 10))
                        .get("/v1/kv/large/list?at=" + good)
                        .text())
                .isEqualTo("line 123456");
        assertThat(output("diff", "" + good, "" + bad))
                .contains("\n-line 123456\n+oops\n")
                .hasLineCount(11);

        long reverted = revert(admin, "to=" + good).json().get("index").asLong();
        assertThat(proxy.http().get("/v1/kv/large/list?min_index=" + reverted).body())
                .isEqualTo(text.getBytes(UTF_8));
    }

    private static byte[] filled(int with) {
        var value = new byte[1_000_000];
        Arrays.fill(value, (byte) ('a' + with));
        return value;
    }

    private static Http producer(String name) {
        byte[] rights = ("{\"prefixes\":[\"" + name + "/\"]}").getBytes(UTF_8);
        return root.http()
                .withToken(admin.send("PUT", "/v1/producers/" + name, rights)
                        .json()
                        .get("token")
                        .asText());
    }

    private static Http.Reply revert(Http node, String query) {
        return node.post("/v1/revert?" + query, "");
    }

    private static void refused(Http.Reply reply, int status, String... words) {
        assertThat(reply.text()).contains(words);
        assertThat(reply.status()).isEqualTo(status);
    }

    private static String output(String... arguments) {
        Outcome outcome = client(arguments).run().succeeded();
        assertThat(outcome.err()).isEmpty();
        return outcome.out();
    }

    private static Launch client(String... arguments) {
        return sandbox.cinnabar(arguments).with("--url", root.http().url(), "--token-file", "admin.token");
    }
}
