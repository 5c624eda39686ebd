package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Role;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.systemtest.embedded.Embedded;
import dev.cinnabar.systemtest.embedded.EmbeddedCluster;
import dev.cinnabar.systemtest.embedded.Wire;
import java.time.Duration;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Copies that are cut, killed, slowed and queued. */
@Sandboxed
class BootstrapIT {
    private static final int KEYS = 500;
    /** What a copy of them takes on the wire. */
    private static final long PACKED_BYTES = KEYS * (long) Bulk.VALUE_BYTES * 3 / 4;

    private static NodeProcess root;

    @BeforeAll
    static void startRoot(Sandbox sandbox) {
        root = sandbox.node(Role.ROOT, "root").start().awaitReady();
        Bulk.write(root, "bulk/", KEYS);
    }

    @Test
    void aCopyResumesAfterACutAKillOfEitherEndAndAChangeOfSource(Sandbox sandbox) {
        NodeProcess first = sandbox.node(Role.REPLICA, "first")
                .flag("--engine", "lmdb")
                .following(root)
                .start();
        NodeProcess second =
                sandbox.node(Role.REPLICA, "second").following(first).start().awaitReady();
        second.stop().succeeded();
        second.following(root).start().awaitReady();
        try (var network = new Network("wire", 1);
                var toFirst = new Wire(network, first.peer());
                var toSecond = new Wire(network, second.peer())) {
            LongSupplier moved = () -> toFirst.bytes() + toSecond.bytes();
            Launch bootstrap =
                    sandbox.cinnabar("bootstrap", "--data=copy", "--rate=2MB", "--upstream=" + toFirst.address());
            Child copying = bootstrap.start();
            writeUntil(moved, PACKED_BYTES / 10);
            toFirst.cut();
            writeUntil(moved, PACKED_BYTES * 2 / 10);
            first.kill();
            first.start();
            writeUntil(moved, PACKED_BYTES * 3 / 10);
            copying.kill();

            // The node itself goes on with what the command left, from another source and another engine.
            NodeProcess copy = sandbox.node(Role.REPLICA, "copy")
                    .flag("--upstream", toSecond.address())
                    .flag("--rate", "200KB")
                    .start();
            copy.awaitProblem(" left");
            assertThat(copy.http().get("/v1/kv/bulk/0").status())
                    .as("a read of a half-made copy")
                    .isEqualTo(503);
            assertThat(copy.stop().succeeded().err()).contains("resuming after");

            copying = sandbox.cinnabar("bootstrap", "--data=copy", "--rate=20MB", "--upstream=" + toSecond.address())
                    .start();
            writeUntil(moved, PACKED_BYTES * 9 / 10);
            assertThat(copying.awaitExit(Sandbox.PATIENCE).succeeded().out()).contains("keys=");
            // To begin again after the second or any later break would add at least a fifth.
            assertThat(moved.getAsLong()).isLessThan(PACKED_BYTES * 119 / 100);
            copy.start().awaitIndex(root.status().get("index").asLong());
            assertThat(copy.status().get("state_digest"))
                    .isEqualTo(root.status().get("state_digest"));
            assertThat(copy.http().get("/v1/kv/bulk/499").text()).isEqualTo(Bulk.value(499));
        }
    }

    @Test
    void aProxyCopiesOnlyTheDirectoryAndARateHolds(Sandbox sandbox) {
        String upstream = "--upstream=" + root.peer();
        assertThat(sandbox.cinnabar("bootstrap", "--data=thin", "--role=proxy", upstream)
                        .run()
                        .succeeded()
                        .out())
                .containsPattern("bytes=\\d{4,5}\n");
        NodeProcess proxy = sandbox.node(Role.PROXY, "thin")
                .flag("--upstream", FreePorts.next())
                .start()
                .awaitReady();
        assertThat(proxy.status().get("keys").asInt()).isGreaterThanOrEqualTo(KEYS);
        Expect.refusal(sandbox.cinnabar("bootstrap", "--data=thin", upstream).run(), 1, "locked by a running node");

        long startNanos = System.nanoTime();
        sandbox.cinnabar("bootstrap", "--data=paced", "--engine=lmdb", "--rate=" + PACKED_BYTES / 4, upstream)
                .run()
                .succeeded();
        // Only a lower bound, which no slow machine breaks.
        assertThat(Duration.ofNanos(System.nanoTime() - startNanos)).isGreaterThan(Duration.ofMillis(3500));
        Expect.refusal(
                sandbox.cinnabar("bootstrap", "--data=lost", "--timeout=1s", "--upstream=" + FreePorts.next())
                        .run(),
                1,
                "Run this again");
    }

    @Test
    void instancesTakeTurnsInOrderAndADeadOneGivesWay(Sandbox sandbox) {
        List<NodeProcess> queue = Stream.of("a", "b", "c", "d")
                .map(name -> sandbox.node(Role.REPLICA, "turn-" + name)
                        .following(root)
                        .flag("--bootstrap-lock", "copy.lock")
                        .flag("--rate", "50KB"))
                .toList();
        queue.get(3).flag("--rate", 0);
        queue.get(0).start().awaitProblem("copying");
        queue.subList(1, 4).forEach(node -> node.start().awaitProblem("waiting for its turn"));

        queue.get(0).kill();
        queue.get(1).awaitProblem("copying");
        queue.get(0).flag("--rate", 0).start().awaitProblem("waiting for its turn");
        queue.get(1).kill();
        queue.get(2).awaitProblem("copying");
        Wait.until("its bytes are counted", () -> queue.get(2).metric("cinnabar_copy_bytes_total") > 0);
        assertThat(queue.get(3).metric("cinnabar_copy_bytes_total")).isZero();
        queue.get(2).stop().succeeded();
        queue.get(0).awaitReady();
        assertThat(queue.get(3).http().get("/readyz").status()).isEqualTo(200);
    }

    @Test
    void aNodeBehindTheLogServesItsOldStateWhileItCopiesAndKeepsItsCache(Sandbox sandbox) {
        NodeProcess replica = sandbox.node(Role.REPLICA, "forgetful")
                .following(root)
                .flag("--log-size", "100KB")
                .flag("--history-size", "100KB")
                .start();
        NodeProcess proxy =
                sandbox.node(Role.PROXY, "behind").following(replica).start();
        long before = root.http().put("changing", "old");
        for (String key : List.of("changing", "bulk/7"))
            assertThat(proxy.awaitIndex(before).http().get("/v1/kv/" + key).status())
                    .isEqualTo(200);
        proxy.stop().succeeded();
        long changed = root.http().put("changing", "new");
        for (int round = 0; round < 8; round++) root.http().put("churn", Bulk.value(round));
        Wait.until(
                "log and history are pruned",
                () -> replica.status().get("log_from").asLong() > changed + 1
                        && replica.status().get("history_from").asLong() > changed + 1);

        proxy.flag("--rate", "1KB").start().awaitProblem("copying");
        Http.Reply meanwhile = proxy.http().get("/v1/kv/changing");
        if (meanwhile.headers().firstValueAsLong("Cinnabar-Index").orElseThrow() < changed)
            assertThat(meanwhile.text()).isEqualTo("old");
        assertThat(meanwhile.status()).isEqualTo(200);
        proxy.awaitIndex(changed);
        assertThat(proxy.http().get("/v1/kv/changing").text()).isEqualTo("new");
        assertThat(proxy.http().get("/v1/kv/bulk/7").headers().firstValue("Cinnabar-Tier"))
                .hasValue("l1");
    }

    @Test
    void aCopyLeavesLittleInThePageCacheAtEitherEnd(Sandbox sandbox) {
        String probe =
                "dd if=/dev/urandom of=probe bs=1M count=1 conv=fsync && [ $(fincore -bnro RES probe) -gt 0 ] && dd if=probe iflag=nocache count=0 && [ $(fincore -bnro RES probe) = 0 ]";
        if (sandbox.shell(probe).run().status() != 0)
            Assumptions.abort("cached pages cannot be counted or dropped here");
        NodeProcess source = sandbox.node(Role.REPLICA, "source").flag("--upstream", FreePorts.next());
        // This much would take several times as long to go through JSON into a process.
        try (var cluster = new EmbeddedCluster(sandbox.path("embedded"), 1 << 20)) {
            Embedded large = cluster.start("large", EmbeddedCluster.root(EmbeddedCluster.LONG_RETENTION));
            Bulk.write(large, "bulk/", 4000);
            sandbox.cinnabar("bootstrap", "--data=source", "--upstream=" + large.address())
                    .run()
                    .succeeded();
        }
        source.start().awaitReady();
        Wait.until("the source is cold", () -> cachedBytes(sandbox, "source", true) < 1 << 20);
        assertThat(source.http().get("/v1/kv/bulk/2000").text()).isEqualTo(Bulk.value(2000));
        long hot = cachedBytes(sandbox, "source", false);

        sandbox.cinnabar("bootstrap", "--data=target", "--upstream=" + source.peer())
                .run()
                .succeeded();
        long all = 4000L * Bulk.VALUE_BYTES;
        assertThat(cachedBytes(sandbox, "source", false)).isBetween(hot / 2, all / 4);
        assertThat(cachedBytes(sandbox, "target", false)).isLessThan(all / 2);
    }

    /** Rewrites and deletes small keys on both sides of the scan meanwhile. */
    private static void writeUntil(LongSupplier moved, long bytes) {
        Wait.until(bytes + " bytes have moved", () -> {
            String key = (System.nanoTime() % 2 == 0 ? "a/" : "z/") + System.nanoTime() % 7;
            root.http().put(key, "at " + System.nanoTime());
            root.http().send("DELETE", "/v1/kv/a/" + System.nanoTime() % 7, new byte[0]);
            return moved.getAsLong() >= bytes;
        });
    }

    private static long cachedBytes(Sandbox sandbox, String data, boolean dropFirst) {
        String drop =
                dropFirst ? "for f in $1/state-*/*.sst; do dd if=$f iflag=nocache count=0 status=none; done; " : "";
        String sizes = sandbox.shell(drop + "fincore -bnro RES $1/state-*/*.sst; true")
                .with("bash", data)
                .run()
                .out();
        return sizes.lines().mapToLong(Long::parseLong).sum();
    }
}
