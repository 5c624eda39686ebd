package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.client.CinnabarClient;
import dev.cinnabar.client.Commit;
import dev.cinnabar.client.Freshness;
import dev.cinnabar.client.PutOptions;
import dev.cinnabar.client.Transaction;
import dev.cinnabar.client.cache.WatchCache;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Role;
import dev.cinnabar.embedded.EmbeddedProxy;
import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The largest value through every kind of client, at a root and a proxy with small heaps. */
@Sandboxed
class LargeTransfersIT {
    private static final byte[] VALUE = new byte[Limits.VALUE_BYTES_MAX];

    private static Sandbox sandbox;
    private static NodeProcess root;
    private static NodeProcess proxy;
    private static Http tycoon;

    @BeforeAll
    static void putThroughTheCommand(Sandbox shared) {
        sandbox = shared;
        new Random(1).nextBytes(VALUE);
        Address.Tcp port = FreePorts.next();
        tycoon = new Http(port);
        root = sandbox.node(Role.ROOT, "root")
                .flag("--kt-http", port)
                .variable("CINNABAR_JAVA_OPTS", "-Xmx256m")
                .start();
        proxy = sandbox.node(Role.PROXY, "proxy")
                .following(root)
                .variable("CINNABAR_JAVA_OPTS", "-Xmx256m")
                .start();
        root.awaitReady();
        sandbox.cinnabar("put", "cli/a", "--url", root.http().url())
                .input(VALUE)
                .run()
                .succeeded();
        proxy.awaitIndex(1);
    }

    @Test
    void commandsCarryEveryByte() {
        assertSame(proxy.ask("get", "cli/a").succeeded().outBytes(), VALUE);
        String line = proxy.ask("export", "cli/").succeeded().out().replace("cli/a", "imported");
        sandbox.cinnabar("import", "-", "--url", root.http().url())
                .input(line.getBytes(UTF_8))
                .run()
                .succeeded();
        assertSame(root.http().get("/v1/kv/imported").body(), VALUE);
    }

    @Test
    void aValueThatIsTooLongAsJsonTextIsStillSynced() throws IOException {
        var zeros = new byte[12 << 20];
        proxy.awaitIndex(root.http()
                .send("PUT", "/v1/kv/sparse/image", zeros)
                .json()
                .get("index")
                .asLong());
        assertThat(proxy.http().get("/v1/list?prefix=sparse/&values=true").status())
                .isEqualTo(413);

        proxy.ask("sync", "sparse/", "synced", "--once").succeeded();

        assertSame(Files.readAllBytes(sandbox.path("synced/image")), zeros);
    }

    @Test
    void twentyStalledDownloadsHoldUpNobodyAndEachKeepsItsVersion() throws IOException {
        proxy.awaitIndex(root.http()
                .send("PUT", "/v1/kv/busy", VALUE)
                .json()
                .get("index")
                .asLong());
        var stalled = new ArrayList<Socket>();
        try {
            for (int n = 0; n < 20; n++) {
                var socket = new Socket(
                        proxy.http().address().host(), proxy.http().address().port());
                stalled.add(socket);
                socket.setSoTimeout((int) Sandbox.PATIENCE.toMillis());
                socket.getOutputStream().write("GET /v1/kv/busy HTTP/1.0\r\n\r\n".getBytes(UTF_8));
                assertThat(socket.getInputStream().readNBytes(12))
                        .asString(UTF_8)
                        .isEqualTo("HTTP/1.1 200");
            }
            long index = root.http().put("busy", "small");
            assertThat(proxy.http().get("/v1/kv/busy?min_index=" + index).text())
                    .isEqualTo("small");
            assertThat(proxy.metric("cinnabar_client_buffered_bytes{kind=\"reply\"}"))
                    .isBetween(1.0, (double) VALUE.length);
            for (Socket socket : stalled.subList(0, 2)) {
                byte[] rest = socket.getInputStream().readAllBytes();
                assertSame(Arrays.copyOfRange(rest, rest.length - VALUE.length, rest.length), VALUE);
            }
        } finally {
            for (Socket socket : stalled) socket.close();
        }
    }

    @Test
    void rangesPastReadsTransactionsAndKyotoTycoon() {
        Http.Reply part = proxy.http().with("Range", "bytes=20000000-21999999").get("/v1/kv/cli/a");
        assertThat(part.status()).isEqualTo(206);
        assertSame(part.body(), Arrays.copyOfRange(VALUE, 20_000_000, 22_000_000));

        // One character past Latin-1 doubles what a Java string of it takes.
        String text = "€" + "v".repeat(Limits.VALUE_BYTES_MAX - 3);
        long index = root.http()
                .putAll(Map.of("text", text, "beside", "1"))
                .json()
                .get("index")
                .asLong();
        assertThat(tycoon.send("PUT", "/text", VALUE).status()).isEqualTo(201);
        assertSame(tycoon.get("/text").body(), VALUE);
        assertSame(root.http().get("/v1/kv/text?at=" + index).body(), text.getBytes(UTF_8));
    }

    @Test
    void theJavaClientItsWatchCacheAndAnEmbeddedProxy() {
        try (var client = CinnabarClient.builder()
                        .readFrom(proxy.http().url())
                        .writeTo(root.http().url())
                        .timeout(Sandbox.PATIENCE)
                        .build();
                var cache = WatchCache.builder(client, "java/", item -> item.valueBuffer())
                        .start();
                var embedded = EmbeddedProxy.builder(
                                sandbox.path("embedded"), root.peer().toString())
                        .start(Sandbox.PATIENCE)) {
            String key = "java/../ü ?";
            Transaction once = Transaction.builder()
                    .ifAbsent(key)
                    .put(key, VALUE, PutOptions.none().withFlags(7))
                    .build();
            Commit commit = client.commit(once);
            assertThat(client.tryCommit(once)).isEmpty();
            var item = embedded.get(key, Freshness.atLeast(commit.position())).orElseThrow();
            assertSame(item.value(), VALUE);
            assertThat(item.flags()).isEqualTo(7);
            Wait.until(
                    "the cache has it",
                    () -> cache.snapshot()
                            .get(key)
                            .filter(ByteBuffer.wrap(VALUE)::equals)
                            .isPresent());
        }
    }

    /** A failure names an offset, and does not print both values. */
    private static void assertSame(byte[] actual, byte[] expected) {
        assertThat(Arrays.mismatch(actual, expected))
                .as("the first byte that differs")
                .isEqualTo(-1);
    }
}
