package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.cinnabar.analytics.store.CountStore;
import dev.cinnabar.analytics.store.Counts;
import dev.cinnabar.analytics.store.DuckDb;
import dev.cinnabar.analytics.store.Scope;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.counts.CountRow;
import dev.cinnabar.systemtest.fixtures.Answers;
import dev.cinnabar.systemtest.fixtures.FixtureSet;
import dev.cinnabar.systemtest.fixtures.GroupNodes;
import dev.cinnabar.systemtest.fixtures.Nodes;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Today's code opens what each earlier version wrote. When this fails, change the code and not the fixtures. */
@Sandboxed
class FixturesIT {
    static List<FixtureSet> sets() throws IOException {
        return FixtureSet.all();
    }

    @ParameterizedTest
    @MethodSource("sets")
    void everyNodeHasAllThatItHadAndGoesOn(FixtureSet set, Sandbox sandbox) throws IOException {
        JsonNode expected = set.expected();
        Nodes nodes = Nodes.plan(sandbox);
        for (NodeProcess node : nodes.all()) set.unpack(node.data());

        // The root is still down, so no follower can make up for what it fails to read.
        nodes.followers().forEach(NodeProcess::start);
        for (NodeProcess node : nodes.followers()) assertAnswers(node.awaitListening(), expected.at("/nodes/" + node));
        assertThat(nodes.delayed().metric("cinnabar_waiting_transactions"))
                .isEqualTo(expected.get("waiting_transactions").asDouble());
        assertAnswers(nodes.root().start().awaitReady(), expected.at("/nodes/root"));

        long index = goOnWriting(nodes.root(), expected);
        nodes.root().http().post("/v1/rollout/release", "").json();
        JsonNode head = Answers.of(nodes.root(), "/v1/status");
        for (NodeProcess node : nodes.followers()) assertHasGoneOn(node.awaitIndex(index), head);
        assertThat(Answers.of(nodes.delayed(), "/v1/kv/large"))
                .isEqualTo(expected.at("/nodes/root").get("/v1/kv/large"));
        awaitCounts(nodes.root().http(), expected.get("spooled"));
    }

    @ParameterizedTest
    @MethodSource("sets")
    @EnabledOnOs(value = OS.LINUX, disabledReason = "the members need a loopback address of their own")
    void aRootOfThreeAndItsRelayAndMirrorHaveAllThatTheyHadAndGoOn(FixtureSet set, Sandbox sandbox) throws IOException {
        JsonNode expected = set.group().expected();
        GroupNodes nodes = GroupNodes.plan(sandbox);
        for (NodeProcess node : nodes.all()) set.group().unpack(node.data());

        assertEachHasItsOwn(nodes, expected);
        assertThat(nodes.mirror().status().get("mirror").asText()).isEqualTo("following");
        nodes.bridge(sandbox).start();
        assertTheSnapshotRebuildsAMember(nodes, expected, sandbox);
        assertThat(nodes.founder().http().get("/v1/members").json().findValuesAsText("name"))
                .containsExactlyInAnyOrder("founder", "joiner", "laggard");

        long index = goOnWriting(nodes.founder().awaitReady(), set.expected());
        JsonNode head = Answers.of(nodes.founder(), "/v1/status");
        for (NodeProcess node : nodes.all()) assertHasGoneOn(node.awaitIndex(index), head);
        nodes.mirror().http().post("/v1/promote", "").json();
        assertThat(nodes.mirror().http().put("own", "1")).isEqualTo(index + 1);
    }

    @ParameterizedTest
    @MethodSource("sets")
    void theBackupRestoresAndGoesOn(FixtureSet set, Sandbox sandbox) throws IOException {
        NodeProcess root = Nodes.root(sandbox, "restored");
        sandbox.cinnabar(
                        "restore",
                        set.backup().toString(),
                        "--data",
                        root.data().toString())
                .run()
                .succeeded();

        assertAnswers(root.start().awaitReady(), set.expected().get("backup"));
        goOnWriting(root, set.expected());
    }

    @ParameterizedTest
    @MethodSource("sets")
    void theCollectorHasItsCountsAndTakesMore(FixtureSet set, @TempDir Path directory) throws IOException {
        set.unpack(directory.resolve("collector"));
        long then = set.expected().get("written_millis").asLong();
        Key key = Key.of(set.expected().at("/collected/key").asText());
        long reads = set.expected().at("/collected/reads").asLong();
        var scope = new Scope(then, new byte[0], "ams");

        try (var store = new CountStore(new DuckDb(directory.resolve("collector")), () -> Instant.ofEpochMilli(then))) {
            Supplier<List<Counts.HotKey>> hottest = () -> store.read(counts -> counts.hottest(scope, 10));
            assertThat(hottest.get())
                    .extracting(Counts.HotKey::key, Counts.HotKey::reads)
                    .containsExactly(tuple(key, reads));

            int day = (int) Duration.ofMillis(then).toDays();
            store.add(new CountBatch(1, 1, then, then, List.of(new CountRow.KeyReads("ams", day, key, 1, 1))));
            assertThat(hottest.get()).extracting(Counts.HotKey::reads).containsExactly(reads + 1);
        }
    }

    /** Each node is asked while no other could give it what it fails to read. */
    private static void assertEachHasItsOwn(GroupNodes nodes, JsonNode expected) throws IOException {
        List<NodeProcess> below = List.of(nodes.relay(), nodes.mirror());
        below.forEach(NodeProcess::start);
        long restored = expected.get("restored_index").asLong();
        for (NodeProcess node : below) {
            JsonNode answers = expected.at("/nodes/" + node);
            assertAnswers(node.awaitListening(), answers);
            try (var watch = new Watch(node, "after=" + restored)) {
                assertThat(watch.through(answers.get("/v1/status").get("index").asLong()))
                        .as("the log of %s", node)
                        .flatMap(line -> line.findValuesAsText("key"))
                        .containsExactly("colour", "large", "late");
            }
        }

        assertAnswersWithoutALeader(nodes.founder().start(), expected);
        nodes.founder().freeze();
        assertAnswersWithoutALeader(nodes.laggard().start(), expected);
        // The laggard lacks the last writes, and can get them only from the joiner's Raft log.
        assertAnswersWithoutALeader(nodes.joiner().start(), expected);
        assertCatchesUp(nodes.laggard(), expected.at("/nodes/joiner"));
        assertThat(snapshots(nodes.laggard(), "installed")).isZero();
        nodes.founder().thaw();
        for (NodeProcess member : List.of(nodes.joiner(), nodes.founder()))
            assertCatchesUp(member, expected.at("/nodes/" + member));
    }

    /** Producers and positions are given only once a majority has confirmed them. */
    private static void assertAnswersWithoutALeader(NodeProcess member, JsonNode expected) {
        ObjectNode answers = expected.at("/nodes/" + member).deepCopy();
        assertAnswers(member.awaitListening(), answers.remove(List.of("/v1/producers", "/v1/positions")));
    }

    /** A member reads only the name and the index of its own snapshot. One that has lost its disk needs all of it. */
    private static void assertTheSnapshotRebuildsAMember(GroupNodes nodes, JsonNode expected, Sandbox sandbox) {
        NodeProcess member = nodes.laggard();
        member.kill();
        assertCatchesUp(member.flag("--data", sandbox.path("empty")).start(), expected.at("/nodes/joiner"));
        assertThat(snapshots(member, "installed")).isPositive();
        assertThat(snapshots(nodes.founder(), "saved") + snapshots(nodes.joiner(), "saved"))
                .as("snapshots newer than the stored ones")
                .isZero();
    }

    private static void assertCatchesUp(NodeProcess member, JsonNode answers) {
        assertAnswers(member.awaitIndex(answers.get("/v1/status").get("index").asLong()), answers);
    }

    private static double snapshots(NodeProcess member, String event) {
        return member.metric("cinnabar_raft_snapshots_total{event=\"" + event + "\"}");
    }

    /** The producer's token still works, for its own keys alone, and the log goes on without a gap. */
    private static long goOnWriting(NodeProcess root, JsonNode expected) {
        Http producer = root.http().withToken(expected.get("producer_token").asText());
        long last = root.status().get("index").asLong();
        assertThat(producer.send("PUT", "/v1/kv/colour", new byte[0]).status()).isEqualTo(403);
        assertThat(producer.put("dns/new", "192.0.2.3")).isEqualTo(last + 1);
        return last + 1;
    }

    private static void assertHasGoneOn(NodeProcess node, JsonNode head) {
        assertThat(Answers.of(node, "/v1/status")).as("%s", node).isEqualTo(head);
        assertThat(node.http().get("/v1/kv/dns/new").text()).isEqualTo("192.0.2.3");
    }

    private static void awaitCounts(Http root, JsonNode spooled) {
        Key key = Key.of(spooled.get("key").asText());
        var reads = new ArrayList<Long>();
        Wait.until("the proxy's spool has reached the root", () -> {
            byte[] next = root.post("/v1/counts/next", "").body();
            if (next.length == 0) return false;
            CountBatch batch = CountBatch.decode(next);
            batch.rows(CountRow.KeyReads.class).stream()
                    .filter(row -> row.key().equals(key))
                    .forEach(row -> reads.add(row.reads()));
            root.post("/v1/counts/ack?sender=%016x&number=%d".formatted(batch.sender(), batch.number()), "");
            return reads.stream().mapToLong(Long::longValue).sum()
                    == spooled.get("reads").asLong();
        });
    }

    private static void assertAnswers(NodeProcess node, JsonNode answers) {
        assertThat(answers.properties()).as("what is expected of %s", node).isNotEmpty();
        for (Map.Entry<String, JsonNode> answer : answers.properties())
            assertHolds(Answers.of(node, answer.getKey()), answer.getValue(), node + " " + answer.getKey());
    }

    /** A later version may add fields to an answer, and nothing else. */
    private static void assertHolds(JsonNode found, JsonNode expected, String where) {
        if (expected.isObject()) {
            for (Map.Entry<String, JsonNode> field : expected.properties())
                assertHolds(found.path(field.getKey()), field.getValue(), where + " " + field.getKey());
        } else if (expected.isArray()) {
            assertThat(found).as(where).hasSameSizeAs(expected);
            for (int i = 0; i < expected.size(); i++) assertHolds(found.get(i), expected.get(i), where + " " + i);
        } else {
            assertThat(found.toString()).as(where).isEqualTo(expected.toString());
        }
    }
}
