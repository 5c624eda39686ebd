package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Role;
import dev.cinnabar.store.files.DurableFiles;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A live root that grows, shrinks, hands over and loses its majority. */
@Sandboxed
class MembersIT {
    @Test
    void growsFromOneMemberToThreeAndBackWhileItTakesWrites(Sandbox sandbox) throws Exception {
        NodeProcess first = sandbox.node(Role.ROOT, "first").start().awaitReady();
        first.http().put("old", "value");
        NodeProcess second = joiner(sandbox, "second");
        NodeProcess third = joiner(sandbox, "third");
        Expect.refusal(member(sandbox, first, "add", raft(second)), 1, "restart it with --raft");
        first.stop().succeeded();
        first.flag("--raft", FreePorts.next()).start().awaitReady();
        Expect.refusal(member(sandbox, first, "add", raft(second)), 1, "first start it", "--join");
        NodeProcess replica = sandbox.node(Role.REPLICA, "replica")
                .following(first, second, third)
                .start();
        Stream.of(second, third).map(NodeProcess::start).toList().forEach(NodeProcess::awaitListening);

        try (var writer = new Counting(first.http(), "growing")) {
            assertThat(member(sandbox, first, "add", raft(second)).succeeded().err())
                    .contains("add or remove another");
            assertThat(member(sandbox, second, "add", raft(third)).succeeded().out())
                    .contains(raft(first), raft(second), raft(third));
            third.awaitReady();
            assertThat(member(sandbox, first, "transfer-leader", raft(third))
                            .succeeded()
                            .out())
                    .startsWith("leader=" + raft(third));
            assertThat(member(sandbox, second, "list").succeeded().out())
                    .containsPattern(raft(third) + " +third +leader")
                    .containsPattern("first +follower");
            writer.finishAndCheck();
        }

        // The founder loses its disk, and passes through the time when it was the only member.
        first.kill();
        assertThat(member(sandbox, second, "list").succeeded().out()).containsPattern(raft(first) + " +- +unreachable");
        DurableFiles.deleteTree(first.data());
        assertThat(first.flag("--join", true)
                        .start()
                        .awaitReady()
                        .http()
                        .get("/v1/kv/old")
                        .text())
                .isEqualTo("value");

        try (var writer = new Counting(second.http(), "shrinking")) {
            member(sandbox, second, "remove", raft(third)).succeeded();
            assertThat(member(sandbox, first, "remove", raft(first)).succeeded().out())
                    .isEqualTo("leader=%s members=%s\n", raft(second), raft(second));
            writer.finishAndCheck();
        }
        Wait.until(
                "the removed member says so",
                () -> third.http().get("/readyz").text().contains("not a member"));
        Stream.of(first, third, second)
                .forEach(root -> Expect.noStackTrace(root.stop().succeeded().err()));
        long last = second.start().awaitReady().http().put("new", "value");
        assertThat(replica.awaitIndex(last).status().get("log_hash"))
                .isEqualTo(second.status().get("log_hash"));
    }

    @Test
    void aLeaderHandsOverBeforeItStopsAndAMinorityRefusesWrites(Sandbox sandbox) throws Exception {
        Cluster cluster = Cluster.plan(sandbox, 3).startRoots();
        NodeProcess stopped = cluster.leader();
        try (var writer = new Counting(cluster.rootsOtherThan(stopped).get(0).http(), "stopping")) {
            assertThat(stopped.stop().succeeded().err()).contains("handed the lead to");
            writer.finishAndCheck();
        }

        NodeProcess leader = cluster.leader();
        long index = leader.http().put("key", "before");
        NodeProcess frozen = cluster.rootsOtherThan(leader).get(0);
        frozen.freeze();
        assertThat(leader.http().get("/v1/kv/key?consistent=true&timeout=1s").status())
                .isEqualTo(503);
        Wait.until("the leader steps down", () -> leader.http().get("/readyz").status() == 503);
        Http.Reply refused = leader.http().send("PUT", "/v1/kv/key", new byte[1]);
        assertThat(refused.status()).isEqualTo(503);
        assertThat(refused.text()).contains("nothing was written");
        assertThat(leader.http().get("/v1/kv/key").text()).isEqualTo("before");

        frozen.thaw();
        Wait.until(
                "writes resume",
                () -> leader.http().send("PUT", "/v1/kv/other", new byte[1]).status() == 200);
        assertThat(leader.status().get("index").asLong()).isEqualTo(index + 1);
    }

    private static NodeProcess joiner(Sandbox sandbox, String name) {
        return sandbox.node(Role.ROOT, name).flag("--raft", FreePorts.next()).flag("--join", true);
    }

    private static String raft(NodeProcess root) {
        return root.flag("--raft");
    }

    private static Outcome member(Sandbox sandbox, NodeProcess at, String... arguments) {
        return sandbox.cinnabar("member")
                .with(arguments)
                .with("--url", at.http().url())
                .run();
    }

    /** Writes without a pause and without retries, so that one refused or doubtful write fails the test. */
    private static final class Counting implements AutoCloseable {
        private final AtomicInteger written = new AtomicInteger();
        private final ExecutorService thread = Executors.newSingleThreadExecutor();
        private final Future<?> writing;
        private volatile boolean stopped;

        Counting(Http root, String key) {
            writing = thread.submit(() -> {
                long index = root.put(key, "first");
                while (!stopped)
                    assertThat(root.put(key, "count " + written.incrementAndGet()))
                            .isEqualTo(++index);
            });
            awaitMore();
        }

        void finishAndCheck() throws Exception {
            awaitMore();
            stopped = true;
            writing.get();
        }

        private void awaitMore() {
            int before = written.get();
            Wait.until("more is written", () -> writing.isDone() || written.get() > before + 10);
        }

        @Override
        public void close() {
            stopped = true;
            thread.shutdown();
        }
    }
}
