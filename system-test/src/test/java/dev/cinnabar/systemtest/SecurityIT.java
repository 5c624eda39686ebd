package dev.cinnabar.systemtest;

import static dev.cinnabar.systemtest.RouteRules.LET_IN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Role;
import dev.cinnabar.ops.secret.CertifiedKey;
import dev.cinnabar.ops.secret.Pem;
import dev.cinnabar.ops.secret.SecretFile;
import dev.cinnabar.ops.secret.Trust;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Map;
import java.util.Random;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/**
 * One cluster under TLS, made as the manual says. The roots, the replica (with a read token) and the relay
 * serve HTTP beyond loopback; the proxy serves it plain on loopback.
 */
@Sandboxed
class SecurityIT {
    private static final String ADMIN = "admin-7f3a9c";
    private static final String READER = "reader-51d0be";
    private static final String WRONG = "wrong-90c4aa";

    private static Sandbox sandbox;
    private static Cluster cluster;
    private static NodeProcess root;
    private static String producer;

    @BeforeAll
    static void startCluster(Sandbox shared) throws IOException {
        sandbox = shared;
        cluster = Cluster.plan(sandbox, 3);
        root = cluster.roots().get(0);
        Launch certs = sandbox.cinnabar("certs", "--client=alice");
        cluster.nodes().forEach(node -> certs.with("--node=" + node));
        certs.run().succeeded();
        sandbox.cinnabar("certs", "--dir=foreign", "--node=stranger").run().succeeded();
        Files.writeString(sandbox.path("admin.token"), "\uFEFF" + ADMIN + "\r\n");
        Files.writeString(sandbox.path("read.token"), READER + "\n");
        Files.writeString(sandbox.path("wrong.token"), WRONG);

        for (NodeProcess node : cluster.nodes()) {
            node.flag("--tls-cert", "certs/" + node + ".pem").flag("--tls-key", "certs/" + node + ".key");
            node.flag("--tls-ca", Files.copy(sandbox.path("certs/ca.pem"), sandbox.path(node + "-ca.pem")));
            if (node.equals(cluster.proxy())) continue;
            node.flag("--http", "0.0.0.0:" + node.http().address().port());
            node.askedThrough(http -> http.over(context("certs/alice")));
        }
        cluster.roots().forEach(member -> member.flag("--admin-token-file", "admin.token"));
        cluster.replica().flag("--read-token-file", "read.token");
        cluster.proxy()
                .flag("--plain-http", true)
                .flag("--allowed-hosts", "kv.example")
                .flag("--socket-mode", "0620")
                .flag("--socket-group", Files.getAttribute(sandbox.path("certs"), "unix:gid"));
        cluster.start();
        producer = root.http()
                .withToken(ADMIN)
                .send("PUT", "/v1/producers/dns", "{\"prefixes\":[\"dns/\"]}".getBytes(UTF_8))
                .json()
                .get("token")
                .asText();
    }

    @AfterAll
    static void noLogShowsATokenOrAStackTrace() {
        for (NodeProcess node : cluster.nodes()) {
            assertThat(node.process().err()).doesNotContain(ADMIN, READER, WRONG, producer, "\tat ");
        }
    }

    @Test
    void aWriteAtAnyMemberReachesTheEdge() throws IOException {
        var value = new byte[1 << 20];
        new Random(1).nextBytes(value);
        for (NodeProcess member : cluster.roots()) {
            String path = "/v1/kv/dns/" + member;
            long index = anonymous(member)
                    .withToken(producer)
                    .send("PUT", path, value)
                    .json()
                    .get("index")
                    .asLong();
            for (NodeProcess reader : List.of(cluster.proxy(), cluster.relay(), cluster.replica())) {
                assertThat(reader.awaitIndex(index).http().get(path).body()).isEqualTo(value);
            }
        }

        client("put", root)
                .with("greeting", "hello", "--token-file=admin.token")
                .run()
                .succeeded();
        Launch get = sandbox.cinnabar(
                        "get",
                        "greeting",
                        "--consistent",
                        "--url",
                        cluster.relay().http().url())
                .variable("CINNABAR_CA_CERT", "certs/ca.pem")
                .variable("CINNABAR_CLIENT_CERT", "certs/alice.pem")
                .variable("CINNABAR_CLIENT_KEY", "certs/alice.key");
        assertThat(get.run().succeeded().out()).isEqualTo("hello");
        String url = cluster.replica().http().url() + "/v1/kv/greeting?consistent=true";
        assertThat(curl(url, "--cert", "certs/alice.pem", "--key", "certs/alice.key"))
                .isEqualTo("hello 200");
        assertThat(curl(url, "--tls-max", "1.2", "--http1.0", "--oauth2-bearer", READER))
                .isEqualTo("hello 200");
        assertThat(curl(url)).contains("--read-token-file").endsWith(" 401");
    }

    @Test
    void everyRouteWithNoTokenAWrongOneAndARightOne() {
        Http atRoot = anonymous(root);
        RouteRules.check("nobody", atRoot, 401, 401, 401);
        RouteRules.check("a wrong token", atRoot.withToken(WRONG), 401, 401, 401);
        RouteRules.check("a client certificate", root.http(), LET_IN, 401, 401);
        RouteRules.check("a producer", atRoot.withToken(producer), LET_IN, LET_IN, 403);
        RouteRules.check("the admin", atRoot.withToken(ADMIN), LET_IN, LET_IN, LET_IN);

        // The other roles have routes only for readers.
        Http atReplica = anonymous(cluster.replica());
        RouteRules.check("nobody", atReplica, 401, 0, 0);
        RouteRules.check("a wrong token", atReplica.withToken(WRONG), 401, 0, 0);
        RouteRules.check("a producer", atReplica.withToken(producer), 401, 0, 0);
        RouteRules.check("the read token", atReplica.withToken(READER), LET_IN, 0, 0);
        RouteRules.check("a client certificate", cluster.replica().http(), LET_IN, 0, 0);
        RouteRules.check(
                "a token, where none is known", anonymous(cluster.relay()).withToken(READER), 401, 0, 0);
        RouteRules.check("a client certificate", cluster.relay().http(), LET_IN, 0, 0);
        RouteRules.check("a local service", cluster.proxy().http(), LET_IN, 0, 0);
    }

    @Test
    void theCommandSaysWhyItIsRefused() {
        Launch big = client("put", root).with("k").input(new byte[1 << 20]);
        Expect.refusal(big.run(), 1, "writes need", "--token-file");
        Expect.refusal(client("del", root).with("k", "--token-file=wrong.token").run(), 1, "token is not known");
        Launch foreign =
                client("status", root).with("--client-cert=foreign/stranger.pem", "--client-key=foreign/stranger.key");
        Expect.refusal(foreign.run(), 1, "--client-cert");
        Expect.refusal(
                status("--url=" + root.http().url(), "--ca-cert=foreign/ca.pem"), 1, "not signed by a CA in --ca-cert");
        Expect.refusal(status("--url=" + root.http().address()), 1, "use https://");
        Expect.refusal(status("--url=https://" + cluster.proxy().http().address()), 1, "use http://");
        String unnamed = "--url=https://127.0.0.2:" + root.http().address().port();
        Expect.refusal(status(unnamed, "--ca-cert=certs/ca.pem"), 1, "for another host");
    }

    @Test
    void aNodeThatIsRefusedSaysWhy() throws IOException {
        NodeProcess plain =
                sandbox.node(Role.PROXY, "plain").following(cluster.replica()).start();
        NodeProcess stranger = sandbox.node(Role.PROXY, "stranger")
                .following(cluster.replica())
                .flag("--plain-http", true)
                .flag("--tls-cert", "foreign/stranger.pem")
                .flag("--tls-key", "foreign/stranger.key")
                .flag("--tls-ca", Files.writeString(sandbox.path("both.pem"), bothAuthorities()))
                .start();
        awaitComplaint(plain, "it speaks TLS and this node does not");
        awaitComplaint(stranger, "it refuses the certificate in --tls-cert");
        cluster.replica().process().awaitLog("it does not speak TLS");
        cluster.replica().process().awaitLog("not signed by a CA in --tls-ca");
        plain.kill();
        stranger.kill();
    }

    @Test
    void aClientsCertificateOpensNoPeerPort() throws IOException {
        try (var socket = context("certs/alice")
                .getSocketFactory()
                .createSocket("127.0.0.1", root.peer().port())) {
            ((SSLSocket) socket).startHandshake();
            assertThat(socket.getInputStream().read()).isEqualTo(-1);
        }
        root.process().awaitLog("its certificate \"CN=alice\" is not a node's");
        Launch asNode = sandbox.cinnabar("proxy", "--data=d", "--upstream=" + root.peer(), "--tls-ca=certs/ca.pem")
                .with("--tls-cert=certs/alice.pem", "--tls-key=certs/alice.key");
        Expect.refusal(asNode.run(), 1, "certs/alice.pem", "is not a node's");
        assertThat(sandbox.path("d")).doesNotExist();
    }

    @Test
    void certificatesAreReloadedUnlessTheyAreBad() throws IOException {
        NodeProcess relay = cluster.relay();
        sandbox.cinnabar("certs", "--ca-dir=certs", "--dir=renewed", "--node=relay", "--valid-for=30d")
                .run()
                .succeeded();
        X509Certificate old = shownBy(relay);
        String renewed = Files.readString(sandbox.path("renewed/relay.pem"));

        Files.writeString(sandbox.path("certs/relay.pem"), renewed.substring(0, 200));
        relay.process()
                .awaitLog("keeping the old TLS certificates: cannot use --tls-cert certs/relay.pem: it is cut short");
        Files.writeString(sandbox.path("certs/relay.pem"), renewed);
        relay.process().awaitLog("it is not the key of");
        assertThat(shownBy(relay)).isEqualTo(old);
        assertThat(relay.metric("cinnabar_secrets_stale")).isEqualTo(1);

        Files.move(sandbox.path("renewed/relay.key"), sandbox.path("certs/relay.key"), REPLACE_EXISTING);
        Wait.until("the relay has reloaded", () -> relay.metric("cinnabar_secrets_stale") == 0);
        X509Certificate shown = shownBy(relay);
        assertThat(shown).isEqualTo(Pem.certificates(file("renewed/relay.pem")).get(0));
        assertThat(relay.metric("cinnabar_tls_expiry_timestamp_seconds{certificate=\"node\"}"))
                .isEqualTo((double) shown.getNotAfter().toInstant().getEpochSecond());

        Files.writeString(sandbox.path("relay-ca.pem"), bothAuthorities());
        Http newcomer = relay.http().over(context("foreign/stranger"));
        Wait.until(
                "the relay trusts the second CA",
                () -> newcomer.get("/v1/status").status() == 200);
        cluster.proxy().awaitIndex(root.http().withToken(ADMIN).put("after", "reload"));
    }

    @Test
    void aTokenIsReloaded() throws IOException {
        Http replica = anonymous(cluster.replica());
        for (List<String> change : List.of(List.of(READER, "interim"), List.of("interim", READER))) {
            Files.writeString(sandbox.path("read.token"), change.get(1));
            Wait.until(
                    "the new token works",
                    () -> replica.withToken(change.get(1)).get("/v1/status").status() == 200);
            assertThat(replica.withToken(change.get(0)).get("/v1/status").status())
                    .isEqualTo(401);
        }
    }

    @Test
    void anOpenLoopbackNodeRefusesWebPages() {
        String own = cluster.proxy().http().url();
        String url = own + "/v1/list";
        assertThat(curl(url, "-H", "Host: rebound.example"))
                .contains("--allowed-hosts")
                .endsWith(" 403");
        assertThat(curl(url, "-H", "Origin: https://other.example")).endsWith(" 403");
        assertThat(curl(url, "-H", "Sec-Fetch-Site: cross-site")).endsWith(" 403");
        assertThat(curl(url, "-H", "Origin: " + own, "-H", "Sec-Fetch-Site: same-origin"))
                .endsWith(" 200");
        assertThat(curl(url, "-H", "Host: kv.example")).endsWith(" 200");
    }

    @Test
    void aSocketHasItsMode() throws IOException {
        Path socket = cluster.proxy().socket().path();
        assertThat(Files.getPosixFilePermissions(socket)).isEqualTo(PosixFilePermissions.fromString("rw--w----"));
        assertThat(socket.getParent()).isDirectoryNotContaining("glob:**/.*");
        try (var memcached = new Memcached(cluster.proxy().socket())) {
            assertThat(memcached.get(List.of("absent"))).isEqualTo(Map.of());
        }
    }

    private static Launch client(String command, NodeProcess node) {
        return sandbox.cinnabar(command, "--url=" + node.http().url(), "--ca-cert=certs/ca.pem");
    }

    private static Outcome status(String... flags) {
        return sandbox.cinnabar("status").with(flags).run();
    }

    /** The body, a space and the status. */
    private static String curl(String url, String... flags) {
        return sandbox.command("curl", "-sS", "--noproxy", "*", "--cacert", "certs/ca.pem", "-w", " %{http_code}", url)
                .with(flags)
                .run()
                .succeeded()
                .out();
    }

    private static Http anonymous(NodeProcess node) {
        return node.http().over(Trust.in(file("certs/ca.pem")).context(null));
    }

    private static SSLContext context(String own) {
        return Trust.in(file("certs/ca.pem")).context(CertifiedKey.in(file(own + ".pem"), file(own + ".key")));
    }

    private static SecretFile file(String name) {
        return SecretFile.read("the file", sandbox.path(name));
    }

    private static String bothAuthorities() throws IOException {
        return Files.readString(sandbox.path("certs/ca.pem")) + Files.readString(sandbox.path("foreign/ca.pem"));
    }

    private static X509Certificate shownBy(NodeProcess node) throws IOException {
        int port = node.http().address().port();
        try (var socket = (SSLSocket) context("certs/alice").getSocketFactory().createSocket("127.0.0.1", port)) {
            return (X509Certificate) socket.getSession().getPeerCertificates()[0];
        }
    }

    private static void awaitComplaint(NodeProcess node, String text) {
        node.awaitProblem(text).process().awaitLog(text);
    }
}
