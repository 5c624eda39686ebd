package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.cinnabar.client.CinnabarClient;
import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.client.Commit;
import dev.cinnabar.client.Event;
import dev.cinnabar.client.Freshness;
import dev.cinnabar.client.Item;
import dev.cinnabar.client.ListAgainException;
import dev.cinnabar.client.PutOptions;
import dev.cinnabar.client.Transaction;
import dev.cinnabar.client.Watch;
import dev.cinnabar.core.Role;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.systemtest.embedded.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The Java client against a root and a proxy, through wires that can lose answers and hold back the log. */
@Sandboxed
class JavaClientIT {
    private static Sandbox sandbox;
    private static Network network;
    private static NodeProcess root;
    private static NodeProcess proxy;
    private static Wire proxysLog;
    private static CinnabarClient client;

    @BeforeAll
    static void start(Sandbox shared) {
        sandbox = shared;
        network = new Network("wire", 1);
        root = sandbox.node(Role.ROOT, "root").start();
        proxysLog = new Wire(network, root.peer());
        proxy = sandbox.node(Role.PROXY, "proxy")
                .flag("--upstream", proxysLog.address())
                .start();
        root.awaitReady();
        proxy.awaitReady();
        client = CinnabarClient.builder()
                .readFrom(proxy.http().url())
                .writeTo(root.http().url())
                .timeout(Sandbox.PATIENCE)
                .build();
    }

    @AfterAll
    static void stop() {
        client.close();
        proxysLog.close();
        network.close();
    }

    @Test
    void anyBytesComeBackAsTheyWerePut() {
        byte[] key = {'b', '/', (byte) 0xFB, (byte) 0xFF, 0, '+', '/', '.', '.'};
        var value = new byte[1 << 20];
        new Random(1).nextBytes(value);
        Commit commit = client.put(key, value, PutOptions.none().withFlags(0xFFFF_FFFFL));
        client.put("b/é 😀?&%", "");

        Item expected = Item.wrap(key, value, commit.index(), 0xFFFF_FFFFL);
        assertThat(client.get(key)).contains(expected);
        assertThat(client.list(Arrays.copyOf(key, 4), Freshness.consistent())).containsExactly(expected);
        assertThat(client.getAll(List.of("b/none", "b/é 😀?&%")))
                .extracting(Item::key, Item::text)
                .containsExactly(tuple("b/é 😀?&%", ""));
        assertThat(client.delete(key).changed()).isTrue();
        assertThat(client.delete(key).changed()).isFalse();
        assertThat(client.get(key)).isEmpty();
        assertFails(() -> client.put("b/huge", new byte[30 << 20]), Code.TOO_LARGE);
    }

    @Test
    void conditionsGuardAWholeTransactionAndKeysExpire() {
        long version = client.compareAndSet("t/a", 0, "1").orElseThrow().index();
        assertThat(client.compareAndSet("t/a", 0, "2")).isEmpty();
        var both = Transaction.builder()
                .ifVersion("t/a", version)
                .delete("t/a")
                .put("t/b", "1", PutOptions.none().withExpiresAt(Instant.now().plusSeconds(3600)))
                .build();
        client.commit(both);
        assertFails(() -> client.commit(both), Code.CONDITION_FAILED);

        client.put("t/c", "1", PutOptions.none().withTtl(Duration.ofMillis(1)));
        Wait.until("the key expires", () -> client.get("t/c").isEmpty());
        assertThat(client.list("t/")).extracting(Item::key).containsExactly("t/b");
    }

    @Test
    void aListingOfSeveralPagesIsWhole() {
        var all = Transaction.builder();
        List<String> keys =
                IntStream.range(10_000, 15_500).mapToObj(n -> "many/" + n).toList();
        keys.forEach(key -> all.put(key, key));
        client.commit(all.build());
        assertThat(client.list("many/").asList().stream().map(Item::text).toList())
                .isEqualTo(keys);
        assertThat(client.listKeys("many/")).hasSameSizeAs(keys);
    }

    @Test
    void aWriteWhoseAnswerIsLostIsNotAppliedAgain() {
        try (var lossy = new Wire(network, root.http().address());
                var writer = CinnabarClient.builder()
                        .writeTo("http://" + FreePorts.next(), "http://" + lossy.address())
                        .timeout(Sandbox.PATIENCE)
                        .build()) {
            lossy.hold();
            var pending = CompletableFuture.supplyAsync(() -> writer.put("once", "first"));
            Wait.until("the write is committed", () -> client.get("once").isPresent());
            long first = client.get("once").orElseThrow().version();
            client.put("once", "second");
            assertThat(pending).isNotDone();
            lossy.cut();
            lossy.release();

            assertThat(pending.join().index()).isEqualTo(first);
            assertThat(client.get("once", Freshness.consistent()).map(Item::text))
                    .contains("second");
        }
    }

    @Test
    void aNodeThatLacksTheClientsWriteIsPassedOver() {
        try (var patient = CinnabarClient.builder()
                        .readFrom(proxy.http().url(), root.http().url())
                        .writeTo(root.http().url())
                        .timeout(Sandbox.PATIENCE)
                        .build();
                var hasty = CinnabarClient.builder()
                        .readFrom(proxy.http().url())
                        .timeout(Duration.ofMillis(300))
                        .build()) {
            proxysLog.hold();
            Commit commit = patient.put("mine", "written");
            assertThat(proxy.http().get("/v1/kv/mine").status()).isEqualTo(404);

            assertThat(patient.get("mine").map(Item::text)).contains("written");
            assertFails(() -> hasty.get("mine", Freshness.atLeast(commit.position())), Code.UNAVAILABLE);
        } finally {
            proxysLog.release();
        }
    }

    @Test
    void aWatchMovesToAnotherAddressWithNoGapOrDuplicate() throws ListAgainException {
        List<String> written = new ArrayList<>();
        List<String> seen = new ArrayList<>();
        try (var first = new Wire(network, proxy.http().address());
                var second = new Wire(network, root.http().address());
                var reader = CinnabarClient.builder()
                        .readFrom("http://" + first.address(), "http://" + second.address())
                        .timeout(Sandbox.PATIENCE)
                        .build();
                Watch watch = reader.watch("w/", client.position(Freshness.consistent()))) {
            for (int round = 0; round < 6; round++) {
                for (int n = 0; n < 3; n++)
                    written.add(
                            "w/" + n + "@" + client.put("w/" + n, "" + round).index());
                while (seen.size() < written.size()) {
                    for (Event event : watch.next().events()) {
                        seen.add(event.key() + "@" + event.version());
                        if (seen.size() % 3 == 1) List.of(first, second).forEach(Wire::cut);
                    }
                }
            }
            assertThat(seen).isEqualTo(written);
            assertThat(second.bytes()).isPositive();
        }
    }

    @Test
    void tlsAndTokensAreHonoured() throws IOException {
        sandbox.cinnabar("certs", "--node=secure=127.0.0.1").run().succeeded();
        Files.writeString(sandbox.path("admin.token"), "admin-3c1e");
        NodeProcess secure = sandbox.node(Role.ROOT, "secure")
                .flag("--tls-cert", "certs/secure.pem")
                .flag("--tls-key", "certs/secure.key")
                .flag("--tls-ca", "certs/ca.pem")
                .flag("--admin-token-file", "admin.token")
                .start()
                .awaitListening();
        var settings = CinnabarClient.builder()
                .writeTo("https://" + secure.http().address())
                .timeout(Sandbox.PATIENCE);
        try (var distrustful = settings.token("admin-3c1e\n").build();
                var admin =
                        settings.trustCertificates(sandbox.path("certs/ca.pem")).build();
                var stranger = settings.token("wrong").readToken("admin-3c1e").build()) {
            admin.put("k", "v");
            assertThat(stranger.get("k").map(Item::text)).contains("v");
            assertFails(() -> stranger.put("k", "w"), Code.UNAUTHORIZED);
            assertFails(() -> distrustful.put("k", "w"), Code.UNAUTHORIZED);
        } finally {
            secure.kill();
        }
    }

    @Test
    void theManualsExamplesRun() throws IOException {
        JavaExamples.run(
                sandbox,
                "docs/java.md",
                Map.of(
                        "http://127.0.0.1:7400",
                        root.http().url(),
                        "http://127.0.0.1:7401",
                        proxy.http().url()));
    }

    @Test
    void aProjectOutsideTheCheckoutUsesTheInstalledArtifact() throws IOException {
        var maven = new ScratchMaven(sandbox);
        maven.run(
                maven.copy("cinnabar", "pom.xml", "*/pom.xml", "{core,client}/src/main/**"),
                "install",
                "-pl",
                "client",
                "-am",
                "-Dquick",
                "-Dmaven.test.skip");
        Path project =
                maven.copy("outside", "examples/java-client/{pom.xml,src/**}").resolve("examples/java-client");
        maven.run(project, "package");

        Outcome outcome = sandbox.command(
                        JavaExamples.java(),
                        "-jar",
                        project.resolve("target/java-client.jar").toString())
                .with(root.http().url(), proxy.http().url())
                .run()
                .succeeded();
        assertThat(outcome.out().lines()).containsExactly("checkout is on", "checkout is off");
    }

    private static void assertFails(Runnable call, Code code) {
        assertThatThrownBy(call::run)
                .isInstanceOfSatisfying(
                        CinnabarClientException.class,
                        e -> assertThat(e.code()).as(e.getMessage()).isEqualTo(code));
    }
}
