package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Role;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Which upstream a real node follows, when they fail in each way that they can. */
@Sandboxed
class UpstreamIT {
    @Test
    void aNodeLeavesAnUpstreamThatIsSilentGoneOrStaleButNotOneThatIsIdle(Sandbox sandbox) {
        Cluster cluster = Cluster.plan(sandbox, 3).startRoots();
        NodeProcess replica = cluster.replica().flag("--max-lag", "5s").start().awaitReady();

        NodeProcess silent = upstreamOf(replica, cluster, null);
        silent.freeze();
        NodeProcess gone = upstreamOf(replica, cluster, silent);
        silent.thaw();
        silent.awaitReady();
        gone.kill();
        NodeProcess stale = upstreamOf(replica, cluster, gone);
        cluster.roots().forEach(root -> (root.isRunning() ? root : root.start()).awaitReady());

        // A removed member goes on sending heartbeats, and hears of no more writes.
        NodeProcess member = cluster.rootsOtherThan(stale).get(0);
        NodeProcess idle = sandbox.node(Role.REPLICA, "idle")
                .following(member)
                .flag("--max-lag", "20s")
                .start()
                .awaitReady();
        member.ask("member", "remove", stale.flag("--raft")).succeeded();
        Wait.until(
                "--max-lag is passed",
                () -> replica.http().get("/readyz").text().contains("--max-lag"));
        assertThat(replica.http().get("/v1/kv/absent").status())
                .as("it still serves")
                .isEqualTo(404);
        upstreamOf(replica, cluster, stale);
        replica.awaitReady();
        assertThat(idle.http().get("/readyz").status())
                .as("after half a minute without a write")
                .isEqualTo(200);
    }

    @Test
    void aNodePassesOverItselfALoopOneBehindAndAnotherDatabase(Sandbox sandbox) throws IOException {
        NodeProcess root = sandbox.node(Role.ROOT, "root").start();
        NodeProcess foreign = sandbox.node(Role.ROOT, "foreign").start();
        NodeProcess behind =
                sandbox.node(Role.REPLICA, "behind").following(root).start().awaitReady();
        Path hosts = Files.writeString(sandbox.path("hosts"), "127.0.0.1 root.test\n");
        NodeProcess node = sandbox.node(Role.REPLICA, "node")
                .flag("--upstream", "root.test:" + root.peer().port())
                .variable("CINNABAR_JAVA_OPTS", "-Djdk.net.hosts.file=" + hosts);
        NodeProcess below = sandbox.node(Role.REPLICA, "below").following(node).start();
        behind.stop().succeeded();
        behind.flag("--upstream", FreePorts.next()).start();
        long index = root.http().put("key", "1");
        node.start();
        below.awaitIndex(index);
        node.stop().succeeded();

        // Its name no longer resolves, so only the remembered address leads to the root.
        Files.writeString(hosts, "");
        foreign.awaitReady();
        String others = Stream.of(node, below, behind, foreign)
                .map(other -> "," + other.peer())
                .collect(Collectors.joining());
        node.flag("--upstream", node.flag("--upstream") + others).start();
        below.awaitIndex(root.http().put("key", "2"));
        assertThat(node.status().get("upstream").asText()).startsWith("root.test");

        root.stop().succeeded();
        for (String why : List.of("is behind this node", "holds database", "gets its log from this node"))
            node.awaitProblem(why);
        assertThat(node.http().get("/v1/kv/key").text()).isEqualTo("2");
    }

    /** Waits until it follows a member other than {@code left}. */
    private static NodeProcess upstreamOf(NodeProcess node, Cluster cluster, NodeProcess left) {
        var found = new AtomicReference<NodeProcess>();
        Wait.until(node + " follows another than " + left, () -> {
            String upstream = node.status().path("upstream").asText();
            cluster.roots().stream()
                    .filter(root -> !root.equals(left) && root.peer().toString().equals(upstream))
                    .forEach(found::set);
            return found.get() != null;
        });
        return found.get();
    }
}
