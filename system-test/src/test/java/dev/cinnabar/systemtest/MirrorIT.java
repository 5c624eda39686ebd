package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Role;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Both kinds of bridge between clusters as an operator runs them: from a source under TLS, to roots with tokens. */
@Sandboxed
class MirrorIT {
    private static final String ADMIN = "admin-7f3a9c";

    private static Sandbox sandbox;
    private static NodeProcess source;

    @BeforeAll
    static void startSource(Sandbox shared) throws IOException {
        sandbox = shared;
        sandbox.cinnabar("certs", "--node=source", "--node=bridge").run().succeeded();
        Files.writeString(sandbox.path("admin.token"), ADMIN);
        source = sandbox.node(Role.ROOT, "source")
                .flag("--tls-cert", "certs/source.pem")
                .flag("--tls-key", "certs/source.key")
                .flag("--tls-ca", "certs/ca.pem")
                .flag("--plain-http", true)
                .start()
                .awaitReady();
    }

    @Test
    void aMirrorOutlivesItsBridgeAndIsPromoted() {
        NodeProcess mirror = guardedRoot("mirror");
        source.http().put("early", "1");
        Launch bridge = bridgeTo(mirror, "admin.token").with("--mirror");
        Child first = bridge.start();
        Wait.until("it follows", () -> mirror.status().path("mirror").asText().equals("following"));
        Http.Reply refused = mirror.http().withToken(ADMIN).send("PUT", "/v1/kv/own", new byte[1]);
        assertThat(refused.status()).isEqualTo(409);
        assertThat(refused.text()).contains("cinnabar promote");

        first.kill();
        byte[] large = Bulk.value(1).repeat(40).getBytes(UTF_8);
        long last = source.http()
                .send("PUT", "/v1/kv/large", large)
                .json()
                .get("index")
                .asLong();
        Child second = bridge.start();
        mirror.awaitIndex(last);
        for (String field : List.of("database", "index", "log_hash", "state_digest"))
            assertThat(mirror.status().get(field)).isEqualTo(source.status().get(field));
        assertThat(mirror.http().get("/v1/kv/large").body()).isEqualTo(large);
        assertThat(mirror.http().get("/v1/history/early").json())
                .isEqualTo(source.http().get("/v1/history/early").json());

        assertThat(mirror.ask("promote", "--token-file=admin.token").succeeded().out())
                .startsWith("promoted at index " + last);
        Outcome ended = second.awaitExit(Sandbox.PATIENCE);
        assertThat(ended.status()).isEqualTo(1);
        assertThat(ended.err()).contains("is a mirror no more");
        assertThat(mirror.http().withToken(ADMIN).put("own", "1")).isEqualTo(last + 1);
        assertThat(mirror.status().get("promoted_at").asLong()).isEqualTo(last);
    }

    @Test
    void aProducerBridgesItsPrefix() throws IOException {
        NodeProcess target = guardedRoot("target");
        Http.Reply made = target.http()
                .withToken(ADMIN)
                .send("PUT", "/v1/producers/dns", "{\"prefixes\":[\"dns/\"]}".getBytes(UTF_8));
        Files.writeString(sandbox.path("dns.token"), made.json().get("token").asText());
        source.http().putAll(Map.of("dns/a", "1", "dns/b", "2", "waf/a", "3"));

        Child bridge = bridgeTo(target, "dns.token").with("--prefix=dns/").start();
        Wait.until("the copy arrives", () -> target.http().get("/v1/kv/dns/b").status() == 200);
        source.http().send("DELETE", "/v1/kv/dns/a", new byte[0]);
        Wait.until("the delete arrives", () -> target.http().get("/v1/kv/dns/a").status() == 404);
        assertThat(target.status().get("keys").asLong()).isEqualTo(1);
        Expect.noStackTrace(bridge.terminate().succeeded().err());

        Expect.refusal(
                bridgeTo(target, "admin.token")
                        .with("--mirror", "--prefix=dns/")
                        .run(),
                2,
                "whole log");
    }

    private static NodeProcess guardedRoot(String name) {
        return sandbox.node(Role.ROOT, name)
                .flag("--admin-token-file", "admin.token")
                .start()
                .awaitReady();
    }

    private static Launch bridgeTo(NodeProcess root, String tokenFile) {
        return sandbox.cinnabar(
                        "bridge",
                        "cluster",
                        "--upstream=" + source.peer(),
                        "--url=" + root.http().url())
                .with("--token-file=" + tokenFile)
                .with("--tls-cert=certs/bridge.pem", "--tls-key=certs/bridge.key", "--tls-ca=certs/ca.pem");
    }
}
