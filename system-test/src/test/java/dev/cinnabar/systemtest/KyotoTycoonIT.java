package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import dev.cinnabar.ops.secret.SecretFile;
import dev.cinnabar.ops.secret.Trust;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Kyoto Tycoon's clients at a root with access control, and on the Unix socket of a proxy. */
@Sandboxed
class KyotoTycoonIT {
    private static final String ADMIN_TOKEN = "the-admin-token-of-this-test";

    private static Sandbox sandbox;
    private static NodeProcess root;
    private static NodeProcess proxy;
    private static Http anyone;
    private static Http admin;
    private static Path socket;

    @BeforeAll
    static void start(Sandbox shared) throws IOException {
        sandbox = shared;
        Address.Tcp port = FreePorts.next();
        anyone = new Http(port).with("Content-Type", "text/tab-separated-values");
        admin = anyone.withToken(ADMIN_TOKEN);
        socket = sandbox.path("kt.sock");
        root = sandbox.node(Role.ROOT, "root")
                .flag("--admin-token-file", Files.writeString(sandbox.path("admin.token"), ADMIN_TOKEN))
                .flag("--config", Files.writeString(sandbox.path("root.toml"), "kt-http = \"" + port + "\"\n"))
                .start();
        proxy = sandbox.node(Role.PROXY, "proxy")
                .following(root)
                .flag("--hand-over", true)
                .variable("CINNABAR_KT_HTTP", "unix:" + socket)
                .start();
        assertThat(root.awaitReady().process().out()).contains(" kt-http=" + port + " ");
        assertThat(proxy.awaitReady().process().out()).contains(" kt-http=unix:" + socket);
    }

    @Test
    void whatIsWrittenAtTheRootIsReadAtAProxyAndAtItsSuccessor() throws IOException {
        assertThat(admin.with("X-Kt-Xt", "4102444800")
                        .send("PUT", "/site%2Fa+b", bytes("one"))
                        .status())
                .isEqualTo(201);
        long nowSeconds = Instant.now().getEpochSecond();
        proxy.awaitIndex(index(admin.post("/rpc/set_bulk", "_site/c\ttwo\n_site/d\t\nxt\t3600\n")));

        assertThat(atProxy("GET /site%2Fa+b"))
                .contains("X-Kt-Xt: Fri, 01 Jan 2100 00:00:00 GMT")
                .endsWith("\r\n\r\none");
        String xt = atProxy("GET /rpc/check?key=site/c").replaceFirst("(?s).*\nxt\t", "");
        assertThat(Long.parseLong(xt.strip()))
                .isBetween(nowSeconds + 3599, Instant.now().getEpochSecond() + 3601);
        assertThat(atProxy("GET /rpc/match_prefix?prefix=site/&max=2")).endsWith("_site/a b\t0\n_site/c\t1\nnum\t2\n");
        assertThat(atProxy("DELETE /site%2Fc")).startsWith("HTTP/1.1 405 ");

        Child first = proxy.startAnother();
        first.awaitExit(Sandbox.PATIENCE).succeeded();
        proxy.awaitReady();
        assertThat(atProxy("GET /rpc/get_bulk?_site/c&_site/d&_site/e")).endsWith("_site/c\ttwo\n_site/d\t\nnum\t2\n");
    }

    @Test
    void aKeyWhoseTimeHasPassedIsDeleted() {
        index(admin.post("/rpc/set", "key\tbrief\nvalue\tv\nxt\t-1000\n"));
        Wait.until("it expires", () -> anyone.get("/brief").status() == 404);
    }

    @Test
    void writesNeedATokenAndStayWithinItsPrefixes() {
        Http dns = producer("dns", "");
        index(admin.post("/rpc/set_bulk", "_waf/kept\tv\n_dns/kept\tv\n"));
        for (Http stranger : List.of(anyone, anyone.withToken("guess"))) {
            assertThat(statusesOfWrites(stranger, "dns/kept")).containsOnly(401);
        }
        assertThat(statusesOfWrites(dns, "waf/kept")).containsOnly(403);
        assertThat(anyone.post("/rpc/get_bulk", "_waf/kept\t\n_dns/kept\t\n_dns/other\t\n")
                        .text())
                .isEqualTo("_dns/kept\tv\n_waf/kept\tv\nnum\t2\n");
        assertThat(statusesOfWrites(dns, "dns/kept")).containsExactly(201, 204, 200, 200, 200, 200);
        assertThat(admin.with("Origin", "http://other.test").get("/waf%2Fkept").status())
                .isEqualTo(403);
    }

    @Test
    void aQuotaIsSharedWithTheNodesOwnApi() {
        Http bulky = producer("bulky", ",\"bytes_per_second\":100");
        assertThat(bulky.send("PUT", "/bulky%2Ffirst", new byte[100_000]).status())
                .isEqualTo(201);
        Http.Reply refused = bulky.post("/rpc/set", "key\tbulky/second\nvalue\tv\n");
        assertThat(refused.status()).isEqualTo(429);
        assertThat(refused.text()).startsWith("ERROR\t");
        assertThat(refused.headers().firstValueAsLong("Retry-After")).isPresent();
        assertThat(bulky.post("/rpc/remove_bulk", "_bulky/first\t\n_bulky/second\t\n")
                        .status())
                .isEqualTo(429);
        assertThat(root.http().get("/v1/kv/bulky/second").status()).isEqualTo(404);
    }

    @Test
    void removalsThatRaceCountEachKeyOnce() {
        index(admin.post("/rpc/set_bulk", records(0, 50)));
        ExecutorService threads = Executors.newFixedThreadPool(4);
        List<CompletableFuture<Http.Reply>> removals = IntStream.range(0, 4)
                .mapToObj(n -> CompletableFuture.supplyAsync(
                        () -> admin.post("/rpc/remove_bulk", records(10 * n, 10 * n + 30)), threads))
                .toList();
        threads.shutdown();
        assertThat(removals.stream()
                        .map(removal -> removal.join().text().replace("num", "").strip())
                        .mapToInt(Integer::parseInt)
                        .sum())
                .isEqualTo(50);
    }

    @Test
    void aNodeWithACertificateSpeaksOnlyTlsAndAsksForItsReadToken() throws IOException {
        sandbox.cinnabar("certs", "--node", "edge").run().succeeded();
        Address.Tcp port = FreePorts.next();
        NodeProcess edge = sandbox.node(Role.PROXY, "edge")
                .flag("--upstream", root.peer())
                .flag("--kt-http", port)
                .flag("--tls-cert", "certs/edge.pem")
                .flag("--tls-key", "certs/edge.key")
                .flag("--tls-ca", "certs/ca.pem")
                .flag("--read-token-file", Files.writeString(sandbox.path("read.token"), "reader"))
                .start()
                .awaitListening();
        assertThat(new Http(port).get("/rpc/void").text()).contains("this port speaks TLS");
        Trust trust = Trust.in(SecretFile.read("the CA", sandbox.path("certs/ca.pem")));
        Http secure = new Http(port).over(trust.context(null));
        assertThat(secure.get("/rpc/void").status()).isEqualTo(200);
        assertThat(secure.get("/key").status()).isEqualTo(401);
        // It is let in, and told that there is no copy: the root speaks no TLS.
        assertThat(secure.withToken("reader").get("/key").status()).isEqualTo(503);
        edge.kill();
    }

    @Test
    void aNodeTellsWhoReadsAndWhoSendsNonsense() throws IOException {
        atProxy("GET /rpc/get_bulk?_x&_y&_z");
        atProxy("GET /rpc/no%0Asuch");
        try (var memcached = new Memcached(proxy.socket())) {
            memcached.get(List.of("x"));
        }
        long pid = ProcessHandle.current().pid();
        String user = System.getProperty("user.name");

        JsonNode clients = new ObjectMapper()
                .readTree(proxy.ask("clients", "--json").succeeded().out())
                .get("clients");
        assertThat(clients.findValuesAsText("protocol")).contains("http", "memcached", "kt");
        assertThat(clients)
                .filteredOn(client -> client.get("protocol").asText().equals("kt"))
                .singleElement()
                .satisfies(client -> {
                    assertThat(client.get("pid").asLong()).isEqualTo(pid);
                    assertThat(client.get("keys").asLong()).isGreaterThanOrEqualTo(3);
                    assertThat(Duration.between(
                                    Instant.parse(client.get("last_seen").asText()), Instant.now()))
                            .isBetween(Duration.ZERO, Sandbox.PATIENCE);
                });
        assertThat(proxy.ask("clients").succeeded().out())
                .containsPattern("\nmemcached +(" + user + "|uid \\d+) +java +" + pid + " ")
                .containsPattern("\nhttp +127.0.0.1 +- +- ");
        assertThat(proxy.metric("cinnabar_client_malformed_total{cause=\"unknown_command\",protocol=\"kt\"}"))
                .isPositive();
        assertThat(proxy.process().err()).containsPattern("a malformed kt request from .*pid " + pid + ", uid");
    }

    private static List<Integer> statusesOfWrites(Http client, String key) {
        String path = "/0/" + key;
        String both = "_" + key + "\tnew\n_dns/other\tnew\n";
        return List.of(
                client.send("PUT", path, bytes("new")).status(),
                client.send("DELETE", path, new byte[0]).status(),
                client.post("/rpc/set", "key\t" + key + "\nvalue\tnew\n").status(),
                client.post("/rpc/remove", "key\t" + key + "\n").status(),
                client.post("/rpc/set_bulk", both).status(),
                client.post("/rpc/remove_bulk", both).status());
    }

    private static Http producer(String name, String moreFields) {
        String json = "{\"prefixes\":[\"" + name + "/\"]" + moreFields + "}";
        return anyone.withToken(root.http()
                .withToken(ADMIN_TOKEN)
                .send("PUT", "/v1/producers/" + name, bytes(json))
                .json()
                .get("token")
                .asText());
    }

    private static String atProxy(String methodAndTarget) throws IOException {
        try (var connection = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
            connection.write(ByteBuffer.wrap(bytes(methodAndTarget + " HTTP/1.0\r\nHost: any.name\r\n\r\n")));
            return new String(Channels.newInputStream(connection).readAllBytes(), UTF_8);
        }
    }

    private static long index(Http.Reply written) {
        assertThat(written.status()).as(written.text()).isEqualTo(200);
        return written.headers().firstValueAsLong("Cinnabar-Index").orElseThrow();
    }

    private static String records(int from, int to) {
        return IntStream.range(from, to).mapToObj(n -> "_race/" + n + "\tv\n").collect(Collectors.joining());
    }

    private static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }
}
