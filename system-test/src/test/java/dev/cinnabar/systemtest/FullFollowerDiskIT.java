package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Role;
import java.io.IOException;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Replicas, relays and proxies on small file systems of their own, which really fill up. */
@Sandboxed
class FullFollowerDiskIT {
    private static final int MIB = 1 << 20;

    private static NodeProcess root;

    @BeforeAll
    static void startRoot(Sandbox sandbox) {
        Expect.smallDisks(sandbox);
        root = sandbox.node(Role.ROOT, "root").start().awaitReady();
    }

    @Test
    void aFullNodeServesWhatItHasIsPassedOverAndResumes(Sandbox sandbox) throws IOException {
        NodeProcess replica =
                SmallDisk.under(sandbox.node(Role.REPLICA, "replica")).following(root);
        NodeProcess relay = SmallDisk.under(sandbox.node(Role.RELAY, "relay")).following(replica, root);
        NodeProcess spare = sandbox.node(Role.RELAY, "spare").following(replica, root, relay);
        NodeProcess proxy = sandbox.node(Role.PROXY, "proxy").following(relay);
        List.of(relay, spare).forEach(node -> node.flag("--active-relays", 1));
        List<NodeProcess> small = List.of(replica, relay);
        long before = root.http().put("key", "before");
        List.of(replica, relay, proxy).forEach(NodeProcess::start);
        List.of(replica, relay, proxy).forEach(node -> node.awaitIndex(before));
        spare.start().awaitIndex(before);
        assertThat(relay.http().get("/v1/kv/key").text()).isEqualTo("before");
        assertThat(spare.status().get("duty").asText()).isEqualTo("standby");

        for (NodeProcess node : small) SmallDisk.fill(node);
        for (NodeProcess node : small) node.awaitProblem("nearly full");
        long after = root.http().put("key", "after");

        proxy.awaitIndex(after);
        assertThat(proxy.status().get("upstream").asText())
                .isEqualTo(spare.peer().toString());
        for (NodeProcess node : small) {
            Wait.until(node + " lags", () -> node.status().get("lag_ms").asLong() > 1500);
            assertThat(node.http().get("/v1/kv/key").text()).isEqualTo("before");
            assertThat(node.http().get("/metrics").text()).contains("\ncinnabar_disk_free_bytes 0.0\n");
        }

        for (NodeProcess node : small) SmallDisk.free(node);
        for (NodeProcess node : small) {
            node.awaitIndex(after);
            Wait.until(node + " is well", () -> !node.status().hasNonNull("problem"));
            assertThat(node.status().get("state_digest"))
                    .isEqualTo(root.status().get("state_digest"));
            assertThat(node.http().get("/v1/kv/key").text()).isEqualTo("after");
        }
    }

    @Test
    void aCacheGivesUpSpaceSoThatTheLogGoesOn(Sandbox sandbox) throws IOException {
        NodeProcess proxy = SmallDisk.under(sandbox.node(Role.PROXY, "proxy")).following(root);
        proxy.start().awaitReady();
        var random = new Random(1);
        var bytes = new byte[3 * MIB / 4];
        String value = "";
        long index = 0;
        for (int i = 0; i < 24; i++) {
            random.nextBytes(bytes);
            value = Base64.getEncoder().encodeToString(bytes);
            index = root.http().put("large/" + i, value);
        }
        proxy.awaitIndex(index);
        assertThat(proxy.status().get("cache_bytes").asLong()).isGreaterThan(24L * MIB);

        SmallDisk.fill(proxy);
        Wait.until("the cache shrinks", () -> proxy.status().get("cache_bytes").asLong() < 16L * MIB);

        proxy.awaitIndex(root.http().put("small", "value"));
        assertThat(proxy.http().get("/v1/kv/large/23").text()).isEqualTo(value);
        for (int i = 0; i < 24; i++)
            root.http().send("DELETE", "/v1/kv/large/" + i, new byte[0]).json();
    }
}
