package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Role;
import java.io.IOException;
import java.nio.file.Files;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The client commands, and bad requests, against one root. Each test keeps to a prefix of its own. */
@Sandboxed
class CommandsIT {
    private static Sandbox sandbox;
    private static NodeProcess root;

    @BeforeAll
    static void startRoot(Sandbox shared) {
        sandbox = shared;
        root = sandbox.node(Role.ROOT, "root").start().awaitReady();
    }

    @Test
    void putGetListAndDelete() {
        long version = index() + 1;
        assertThat(output("put", "one/a", "@${user.home}", "--if-absent", "--flags", "4294967295"))
                .isEqualTo("index=" + version + " changed=true\n");
        assertThat(output("get", "one/a", "--min-index=" + version, "--consistent"))
                .isEqualTo("@${user.home}");
        assertThat(output("list", "one/", "--json"))
                .isEqualTo("{\"key\":\"one/a\",\"version\":" + version + ",\"size\":13}\n");
        assertThat(output("export", "one/"))
                .isEqualTo("{\"key\":\"one/a\",\"value\":\"@${user.home}\",\"flags\":4294967295}\n");

        Expect.refusal(client("put", "one/a", "x", "--if-absent").run(), 1, "one/a");
        Expect.refusal(client("del", "one/a", "--if-version=" + (version + 1)).run(), 1, "one/a");
        assertThat(output("del", "one/a", "--if-version=" + version, "--json"))
                .isEqualTo("{\"index\":" + (version + 1) + ",\"changed\":true}\n");
        Expect.refusal(client("get", "one/a").run(), 1, "not found");
        assertThat(output("status")).containsPattern("role +root\n").containsPattern("index +" + (version + 1) + "\n");
    }

    @Test
    void argumentsAreBytesInAnyLocaleAndProxiesAreIgnored() {
        String deadProxy = "http://" + FreePorts.next();
        Outcome outcome = script("""
                        key=$'raw/../\\xc3\\xa9 +%2F?\\xff\\n'
                        "$cinnabar" put "$key" $'\\xe2\\x82\\xac\\xfe' >/dev/null && "$cinnabar" get "$key"
                        """)
                .variable("LC_ALL", "C")
                .variable("http_proxy", deadProxy)
                .variable("ALL_PROXY", deadProxy)
                .run();
        byte[] value = HexFormat.of().parseHex("e282acfe");
        assertThat(outcome.succeeded().outBytes()).isEqualTo(value);
        assertThat(root.http().get("/v1/kv/raw/../%C3%A9%20+%252F%3F%FF%0A").body())
                .isEqualTo(value);
        assertThat(output("list", "raw/")).isEqualTo("\"raw/../\u00e9 +%2F?\\xff\\u000a\"\n");
    }

    @Test
    void theLargestValueGoesThroughStandardInput() {
        var value = new byte[Limits.INLINE_BYTES_MAX];
        new Random(1).nextBytes(value);
        client("put", "large").input(value).run().succeeded();
        assertThat(client("get", "large").run().succeeded().outBytes()).isEqualTo(value);
    }

    @Test
    void exportGivesBackWhatWasImportedAndStopsQuietlyOnAClosedPipe() throws IOException {
        var lines = new StringBuilder();
        for (int n = 0; n < 4500; n++) {
            lines.append("{\"key\":\"bulk/%05d\",\"value\":\"\u00e9\\n\\u0000%s\",\"flags\":%d}\n"
                    .formatted(n, "x".repeat(100), n + 1));
        }
        lines.append("{\"key\":\"bulk/empty\",\"value\":\"\"}\n");
        lines.append("{\"key_base64\":\"YnVsay//\",\"value_base64\":\"gP8A\"}\n");
        Files.writeString(sandbox.path("bulk.jsonl"), "{\"key\":\"bulk/04499\",\"value\":\"overwritten\"}\n" + lines);

        assertThat(output("import", "bulk.jsonl")).isEqualTo("imported=4503 index=" + index() + "\n");
        assertThat(output("export", "bulk/")).isEqualTo(lines.toString());
        Outcome head = script("\"$cinnabar\" export bulk/ | head -c 1").run().succeeded();
        assertThat(head.out() + head.err()).isEqualTo("{");
        Expect.refusal(script("\"$cinnabar\" export bulk/ >/dev/full").run(), 1, "No space left");
    }

    @Test
    void aFailedImportNamesTheLineAndWhatWasWritten() throws IOException {
        String lines = IntStream.rangeClosed(1, 1500)
                        .mapToObj("{\"key\":\"failed/%04d\",\"value\":\"v\"}\n"::formatted)
                        .collect(Collectors.joining())
                + "{\"key\":\"failed/last\",\"vlaue\":\"v\"}\n";
        Files.writeString(sandbox.path("bad.jsonl"), lines);
        long before = index();

        Expect.refusal(
                client("import", "bad.jsonl").run(), 1, "bad.jsonl, line 1501", "\"value\"", "Nothing was written.");
        assertThat(index()).isEqualTo(before);

        Expect.refusal(
                client("import", "-").input(lines.getBytes(UTF_8)).run(),
                1,
                "line 1501",
                "Written: lines 1 to 1000",
                "Nothing after line 1000 was written.");
        assertThat(output("list", "failed/").lines()).hasSize(1000).endsWith("failed/1000");
    }

    @Test
    void badInputIsRefusedAndChangesNothing() throws IOException {
        long before = index();
        Expect.refusal(client("put", "k".repeat(Limits.KEY_BYTES_MAX + 1), "v").run(), 1, "1 to 1024 bytes");
        Expect.refusal(
                client("put", "k").input(new byte[Limits.VALUE_BYTES_MAX + 1]).run(), 1, "bytes allowed");
        Expect.refusal(
                client("get", "k", "--min-index=999999999", "--timeout=100ms").run(), 1, "999999999");
        Expect.refusal(sandbox.cinnabar("get", "k", "--url=" + FreePorts.next()).run(), 1, "cannot connect", "--url");
        Expect.refusal(sandbox.cinnabar("get", "k", "--url=" + root.peer()).run(), 1, "--http");

        Http http = root.http();
        refused(http.post("/v1/txn", "{\"ops\":[{\"op\":\"put\",\"key\":\"k\",\"value\":\"v\"},"), 400);
        refused(http.post("/v1/txn", "{\"iff\":[],\"ops\":[{\"op\":\"put\",\"key\":\"k\",\"value\":\"v\"}]}"), 400);
        refused(http.send("PUT", "/v1/kv/" + "k".repeat(Limits.KEY_BYTES_MAX + 1), new byte[1]), 400);
        refused(http.putAll(Map.of("k", "v".repeat(Limits.VALUE_BYTES_MAX + 1))), 413);
        refused(
                http.putAll(IntStream.rangeClosed(0, Limits.TRANSACTION_OPS_MAX)
                        .boxed()
                        .collect(Collectors.toMap(n -> "k" + n, n -> "v"))),
                413);
        try (var memcached = new Memcached(root.socket())) {
            assertThat(memcached.ask("frobnicate")).isEqualTo("ERROR");
            assertThat(memcached.ask("set k 0 0 1\r\nv")).contains("_ERROR ");
            assertThat(memcached.get(List.of("k"))).isEmpty();
        }
        assertThat(index()).isEqualTo(before);
        Expect.noStackTrace(root.process().err());
    }

    @Test
    void aClientCommandLoadsNoServerClass() throws IOException {
        client("put", "classes", "v")
                .variable("CINNABAR_JAVA_OPTS", "-Xlog:class+load:file=classes.log")
                .run()
                .succeeded();
        List<String> loaded = Files.readAllLines(sandbox.path("classes.log"));
        assertThat(loaded).anyMatch(line -> line.contains("PutCommand"));
        assertThat(loaded)
                .noneMatch(Pattern.compile(
                                " (io\\.(netty|micrometer)|org\\.(rocksdb|slf4j)|ch\\.qos|dev\\.cinnabar\\.(?!core|ops\\.(?!node|server)))")
                        .asPredicate());
    }

    private static void refused(Http.Reply reply, int status) {
        assertThat(reply.text()).startsWith("{\"error\":").contains("\"message\":");
        Expect.noStackTrace(reply.text());
        assertThat(reply.status()).isEqualTo(status);
    }

    private static long index() {
        return root.status().get("index").asLong();
    }

    private static String output(String... arguments) {
        Outcome outcome = client(arguments).run().succeeded();
        assertThat(outcome.err()).isEmpty();
        return outcome.out();
    }

    private static Launch client(String... arguments) {
        return sandbox.cinnabar(arguments).with("--url", root.http().url());
    }

    private static Launch script(String script) {
        return sandbox.shell(script).variable("CINNABAR_URL", root.http().url());
    }
}
