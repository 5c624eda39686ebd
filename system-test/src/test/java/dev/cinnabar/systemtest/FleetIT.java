package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Role;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The fleet as a whole: its tree, waiting for it, and finding and repairing damage in it. */
@Sandboxed
class FleetIT {
    private static Cluster cluster;
    private static NodeProcess lmdb;

    @BeforeAll
    static void start(Sandbox sandbox) {
        cluster = Cluster.plan(sandbox, 3);
        lmdb = sandbox.node(Role.REPLICA, "lmdb")
                .flag("--engine", "lmdb")
                .following(cluster.replica())
                .start();
        cluster.start();
        Bulk.write(root(), "bulk/", 20);
    }

    @BeforeEach
    void awaitAllWell() {
        Wait.until(
                "all seven are connected and agree",
                () -> root().http().get("/v1/verify").text().matches("(?s).*\"ok\":true.*\"count\":7,.*"));
    }

    @Test
    void anyMemberShowsTheWholeTree() {
        cluster.proxy().http().get("/v1/kv/bulk/0");
        for (NodeProcess member : cluster.roots()) {
            Wait.until(
                    "the list is renewed",
                    () -> member.http()
                                    .get("/v1/fleet")
                                    .json()
                                    .get("verdicts")
                                    .path("fine")
                                    .asInt()
                            == 7);
        }
        assertThat(root().ask("status", "--fleet").succeeded().out())
                .containsPattern(
                        "\nroot-\\d .*\n  replica .*\n    lmdb .*\n    relay .*\n      proxy +proxy +\\d+ +\\d+ms +[\\d.]+% ")
                .endsWith("7 nodes: 7 fine\n");
        assertThat(cluster.relay().http().get("/v1/fleet").json().get("nodes").findValuesAsText("name"))
                .containsExactlyInAnyOrder("relay", "proxy");
    }

    @Test
    void waitReturnsOnceAllHaveAWriteAndOtherwiseNamesThoseThatLackIt() {
        long index = root().http().put("awaited", "1");
        assertThat(root().ask("wait", "" + index, "--timeout=60s").succeeded().out())
                .isEqualTo("index %d, 7 nodes: 7 fine\n", index);
        assertThat(cluster.proxy().status().get("index").asLong()).isEqualTo(index);

        assertThat(root().http().get("/v1/wait").status()).isEqualTo(400);
        Outcome early = root().ask("wait", "" + (index + 1), "--timeout=1s");
        assertThat(early.status()).isEqualTo(1);
        assertThat(early.out()).containsPattern("proxy .* behind");

        cluster.proxy().freeze();
        JsonNode frozen = root().http()
                .get("/v1/wait?timeout=100ms&index=" + root().http().put("awaited", "2"))
                .json();
        cluster.proxy().thaw();
        assertThat(frozen.get("ok").asBoolean()).isFalse();
        assertThat(frozen.get("nodes").toString()).contains("\"name\":\"proxy\",\"verdict\":\"silent\"");
    }

    @Test
    void aDirectoryThatIsSilentlyWrongIsFoundWithheldAndCopiedAfresh() {
        NodeProcess proxy = cluster.proxy();
        root().http().put("lost", "1");
        proxy.awaitIndex(root().http().put("other", "1")).stop().succeeded();
        Tamper.loseKey(proxy, Role.PROXY, "lost");
        proxy.start().awaitIndex(root().http().put("lost", "2"));

        Wait.until(
                "verify sees it",
                () -> root().http().get("/v1/verify").text().contains("\"name\":\"proxy\",\"verdict\":\"differs\""));
        Wait.until("its metrics show it", () -> proxy.metric("cinnabar_diverged_upstreams") == 1);
        cluster.relay().freeze();
        Outcome deep = proxy.ask("verify", "--deep", "--local");
        int withheld = proxy.http().get("/v1/kv/other").status();
        cluster.relay().thaw();
        assertThat(deep.out()).contains("damaged", "state digest");
        assertThat(deep.status()).isEqualTo(1);
        assertThat(withheld).isEqualTo(503);

        awaitAllWell();
        assertThat(proxy.http().get("/v1/kv/lost").text()).isEqualTo("2");
        assertThat(root().ask("verify", "--deep").succeeded().out()).endsWith("7 nodes: 7 fine\n");
    }

    @Test
    void aReadThatMeetsDamageFailsAndTheReplicaRepairsItself() throws IOException {
        for (NodeProcess replica : List.of(lmdb, cluster.replica())) {
            replica.stop().succeeded();
            Tamper.flipBitIn(replica, "state-*", Bulk.value(3));
            Http.Reply first = replica.start().awaitListening().http().get("/v1/kv/bulk/3");
            if (first.status() != 503) assertThat(first.text()).isEqualTo(Bulk.value(3));

            Wait.until(
                    "it is repaired",
                    () -> replica.http().get("/v1/kv/bulk/3").text().equals(Bulk.value(3)));
            assertThat(replica.process().err()).contains("damaged", "the copy is whole");
        }
    }

    @Test
    void aStateThatDoesNotOpenIsReplaced() throws IOException {
        NodeProcess relay = cluster.relay();
        relay.stop().succeeded();
        try (Stream<Path> files =
                Files.find(relay.data(), 2, (file, about) -> file.toString().matches(".*state-\\d+/MANIFEST.*"))) {
            for (Path manifest : files.toList()) Files.writeString(manifest, "not a manifest");
        }
        assertThat(relay.start().awaitReady().http().get("/v1/kv/bulk/1").text())
                .isEqualTo(Bulk.value(1));
        assertThat(relay.process().err()).contains("without its damaged state");
    }

    @Test
    void aDamagedCachedValueIsDroppedAndFetchedAgain() throws IOException {
        NodeProcess proxy = cluster.proxy();
        assertThat(proxy.http().get("/v1/kv/bulk/5").text()).isEqualTo(Bulk.value(5));
        proxy.stop().succeeded();
        Tamper.flipBitIn(proxy, "cache", Bulk.value(5));

        proxy.start().awaitReady().ask("verify", "--deep", "--local");
        assertThat(proxy.process().err()).containsPattern("cache.*damaged").doesNotContain("copying");
        Wait.until("it is fetched", () -> proxy.http().get("/v1/kv/bulk/5").status() == 200);
        assertThat(proxy.http().get("/v1/kv/bulk/5").text()).isEqualTo(Bulk.value(5));
    }

    @Test
    void aReplicaMigratesBothWaysAndGoesOnFromItsIndex(Sandbox sandbox) {
        String longest = "k".repeat(Limits.KEY_BYTES_MAX);
        lmdb.awaitIndex(root().http().put(longest, "v"));
        Expect.refusal(
                sandbox.cinnabar("migrate", "--data=" + lmdb.data(), "--engine=rocksdb")
                        .run(),
                1,
                "locked by a running node");
        for (String engine : List.of("rocksdb", "lmdb")) {
            lmdb.stop().succeeded();
            assertThat(sandbox.cinnabar("migrate", "--data=" + lmdb.data(), "--engine=" + engine)
                            .run()
                            .succeeded()
                            .out())
                    .startsWith("engine=" + engine);
            Expect.refusal(lmdb.start().process().awaitExit(Sandbox.PATIENCE), 1, "its engine is " + engine);

            lmdb.flag("--engine", engine).start().awaitIndex(root().http().put("after", engine));
            assertThat(lmdb.http().get("/v1/kv/" + longest).text()).isEqualTo("v");
            assertThat(lmdb.status().get("state_digest"))
                    .isEqualTo(root().status().get("state_digest"));
            assertThat(lmdb.process().err()).doesNotContain("copying");
        }
    }

    private static NodeProcess root() {
        return cluster.roots().get(0);
    }
}
