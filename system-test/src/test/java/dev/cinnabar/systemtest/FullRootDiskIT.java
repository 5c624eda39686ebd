package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Role;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Roots on small file systems of their own, which really fill up. */
@Sandboxed
class FullRootDiskIT {
    @BeforeAll
    static void requireMounts(Sandbox sandbox) {
        Expect.smallDisks(sandbox);
    }

    @Test
    void writesStopBeforeTheyFillTheDiskAndResumeWhenThereIsRoom(Sandbox sandbox) throws IOException {
        NodeProcess root = SmallDisk.under(sandbox.node(Role.ROOT, "alone"))
                .flag("--min-free", "48MiB")
                .start()
                .awaitReady();
        root.http()
                .send("PUT", "/v1/producers/leaked", "{\"prefixes\":[]}".getBytes(UTF_8))
                .json();
        Files.write(SmallDisk.ballast(root), new byte[96 << 20]);
        var random = new Random(1);
        var value = new byte[1 << 20];
        int taken = -1;
        Http.Reply reply;
        do {
            random.nextBytes(value);
            reply = root.http().send("PUT", "/v1/kv/large/" + ++taken, value);
        } while (reply.status() == 200);

        assertThat(taken).isPositive();
        assertThat(reply.status()).isEqualTo(507);
        assertThat(reply.text()).contains("no_space", "nothing was written");
        assertThat(root.http().get("/v1/kv/large/0?consistent=true").body()).hasSize(value.length);
        assertThat(root.status().get("keys").asInt()).isEqualTo(taken);

        Files.write(SmallDisk.ballast(root), new byte[8 << 20], StandardOpenOption.APPEND);
        assertThat(root.http()
                        .send("DELETE", "/v1/producers/leaked", new byte[0])
                        .status())
                .isEqualTo(200);
        assertThat(root.http().post("/v1/rollout/hold", "").status()).isEqualTo(200);

        SmallDisk.free(root);
        Wait.until(
                "writes resume",
                () -> root.http().send("PUT", "/v1/kv/after", value).status() == 200);
        assertThat(root.http().get("/v1/kv/after").body()).isEqualTo(value);
    }

    @Test
    void aFullLeaderHandsOverAndOnlyAFullMajorityStopsWrites(Sandbox sandbox) throws IOException {
        Cluster cluster = Cluster.plan(sandbox, 3);
        for (NodeProcess root : cluster.roots()) SmallDisk.under(root);
        cluster.startRoots();
        NodeProcess first = cluster.leader();
        long before = first.http().put("key", "before");
        cluster.roots().forEach(root -> root.awaitIndex(before));

        SmallDisk.fill(first);
        Wait.until("the full leader hands over", () -> !cluster.leader().equals(first));
        NodeProcess leader = cluster.leader();
        long between = leader.http().put("key", "between");
        Expect.refusal(
                sandbox.cinnabar("put", "key", "no", "--url", first.http().url())
                        .run(),
                1,
                "nearly full",
                "free some space");
        assertThat(first.http().get("/v1/kv/key").text()).isEqualTo("before");

        NodeProcess third = cluster.rootsOtherThan(first).stream()
                .filter(root -> !root.equals(leader))
                .findAny()
                .orElseThrow();
        third.awaitIndex(between);
        SmallDisk.fill(third);
        third.awaitProblem("nearly full");
        leader.awaitProblem("nearly full");
        assertThat(leader.http().send("PUT", "/v1/kv/key", new byte[1]).status())
                .isEqualTo(507);
        assertThat(leader.http().get("/v1/kv/key?consistent=true").text()).isEqualTo("between");

        SmallDisk.free(first);
        SmallDisk.free(third);
        Wait.until(
                "writes resume",
                () -> first.http()
                                .send("PUT", "/v1/kv/key", "after".getBytes(UTF_8))
                                .status()
                        == 200);
        for (NodeProcess root : cluster.roots()) {
            assertThat(root.awaitIndex(between + 1).http().get("/v1/kv/key").text())
                    .isEqualTo("after");
        }
    }
}
