package dev.cinnabar.root;

import static dev.cinnabar.root.Requests.delete;
import static dev.cinnabar.root.Requests.put;
import static dev.cinnabar.root.Requests.write;
import static dev.cinnabar.root.Requests.writeIf;
import static dev.cinnabar.root.TestMember.codeOf;
import static dev.cinnabar.root.TestMember.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.root.raft.SnapshotPolicy;
import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClusterTest {
    @TempDir
    Path directory;

    @Test
    void anyMemberTakesWritesAndCanReadThemAtOnce() {
        try (var cluster = TestCluster.ofThree(directory).startAll()) {
            for (int i = 1; i <= 30; i++) {
                TestMember member = cluster.members.get(i % 3);
                assertThat(member.write(write(put("a", "value " + i))).index()).isEqualTo(i);
                assertThat(member.read("a")).isEqualTo("value " + i);
            }
            TestMember follower = cluster.follower();
            assertThat(follower.write(write(put("a", "value 30"), delete("b"))))
                    .extracting(WriteResult::index, WriteResult::changed)
                    .containsExactly(30L, false);
            assertThatThrownBy(() -> follower.write(writeIf("a", 29, delete("a"))))
                    .hasMessageContaining("\"a\" has version 30");
            assertThat(cluster.awaitEqualHeads().index()).isEqualTo(30);

            cluster.leader().write(write(put("b", "1")));
            follower.reads().awaitConsistent(Duration.ofMinutes(1)).join();
            assertThat(follower.read("b")).isEqualTo("1");
            eventually()
                    .untilAsserted(() -> assertThat(follower.status().details())
                            .containsEntry("leader", false)
                            .containsEntry(
                                    "leader_address", cluster.leader().address().toString()));
        }
    }

    @Test
    void losesNoAcknowledgedWriteAndRepeatsNoneAsLeadersStopAndReturn() {
        try (var cluster = TestCluster.ofThree(directory).startAll()) {
            var results = new LinkedHashMap<String, CompletableFuture<WriteResult>>();
            for (int round = 0; round < 3; round++) {
                TestMember leader = cluster.leader();
                for (int i = 0; i < 600; i++) {
                    if (i == 300) leader.stop();
                    TestMember member = cluster.members.get(i % 3);
                    String key = round + "/" + i;
                    if (member.isRunning())
                        results.put(key, member.submit(writeIf(key, Condition.ABSENT, put(key, key))));
                }
                cluster.follower().write(write(put("round", "number " + round)));
                cluster.start(leader);
            }
            results.values()
                    .forEach(result -> result.exceptionally(failure -> null).join());
            cluster.leader().write(write(put("last", "")));
            cluster.awaitEqualHeads();

            TestMember reader = cluster.follower();
            results.forEach((key, result) -> {
                if (!result.isCompletedExceptionally())
                    assertThat(reader.read(key)).isEqualTo(key);
                else if (codeOf(result) == ErrorCode.UNAVAILABLE)
                    assertThat(reader.read(key)).isNull();
                else assertThat(codeOf(result)).isEqualTo(ErrorCode.OUTCOME_UNKNOWN);
            });
            assertThat(results.values()).anyMatch(result -> !result.isCompletedExceptionally());
        }
    }

    @Test
    void fiveMembersOutliveTwoButNotThree() {
        String[] hosts = Collections.nCopies(5, "127.0.0.1").toArray(String[]::new);
        try (var cluster = new TestCluster(directory, SnapshotPolicy.DEFAULT, hosts).startAll()) {
            for (int i = 1; i <= 2; i++) {
                TestMember leader = cluster.leader();
                leader.write(write(put("key " + i, "kept")));
                leader.stop();
            }
            TestMember last = cluster.leader();
            assertThat(last.write(write(put("key 3", "kept"))).index()).isEqualTo(3);
            assertThat(cluster.awaitEqualHeads().keys()).isEqualTo(3);

            cluster.follower().stop();
            assertThat(codeOf(last.submit(write(put("key 4", "maybe")))))
                    .isIn(ErrorCode.OUTCOME_UNKNOWN, ErrorCode.UNAVAILABLE);
        }
    }

    @Test
    void aWholeClusterRestartsWhereItStood() {
        try (var cluster = TestCluster.ofThree(directory).startAll()) {
            for (int i = 0; i < 10; i++) cluster.leader().write(write(put("a", "value " + i)));
            Head before = cluster.awaitEqualHeads();
            cluster.members.forEach(TestMember::stop);

            assertThat(cluster.startAll().awaitEqualHeads()).isEqualTo(before);
            assertThat(cluster.follower().write(write(delete("a"))).index()).isEqualTo(11);
        }
    }

    @Test
    void aMemberBehindTheTruncatedLogCatchesUpBySnapshotByNameOrIpv6() throws IOException {
        String host = hasIpv6Loopback() ? "::1" : "127.0.0.1";
        try (var cluster = new TestCluster(directory, new SnapshotPolicy(10, Long.MAX_VALUE), host, host, "localhost")
                .startAll()) {
            TestMember away = cluster.members.get(2);
            away.stop();
            var count = new AtomicInteger();
            eventually().until(() -> {
                cluster.leader().write(write(put("key " + count.incrementAndGet(), "x".repeat(10_000))));
                return cluster.members.subList(0, 2).stream()
                        .allMatch(member -> member.count("cinnabar.raft.snapshots", "event", "saved") >= 3);
            });

            cluster.start(away);
            assertThat(cluster.awaitEqualHeads().keys()).isEqualTo(count.get());
            away.write(write(put("back", "1")));
            assertThat(away.count("cinnabar.raft.snapshots", "event", "installed"))
                    .isPositive();
            assertThat(away.read("key 1")).hasSize(10_000);

            away.stop();
            cluster.start(away);
            away.write(write(put("again", "1")));
            assertThat(cluster.awaitEqualHeads().keys()).isEqualTo(count.get() + 2);
        }
    }

    @Test
    void aMemberWithANewDiskIsNotReadyAndAnswersNoReadUntilItHasEverything() throws IOException {
        try (var cluster = TestCluster.ofThree(directory).startAll()) {
            for (int i = 0; i < 100; i++) cluster.leader().write(write(put("a", i + "x".repeat(200_000))));
            cluster.leader().write(write(put("a", "last")));
            TestMember replaced = cluster.follower();
            replaced.stop();
            DurableFiles.deleteTree(replaced.data);
            cluster.start(replaced);
            eventually().pollInterval(Duration.ofMillis(1)).until(() -> {
                boolean ready = replaced.status().notReady() == null;
                try {
                    assertThat(replaced.read("a")).isEqualTo("last");
                } catch (CompletionException refused) {
                    assertThat(ready).isFalse();
                    assertThat(refused).hasMessageContaining("no full copy");
                }
                return ready;
            });
        }
    }

    @Test
    void aMinorityRefusesWritesAndConsistentReadsAndGrowsStale() {
        try (var cluster = TestCluster.ofThree(directory).startAll()) {
            TestMember alone = cluster.leader();
            alone.write(write(put("a", "1")));
            List<TestMember> others = cluster.members.stream()
                    .filter(member -> !member.equals(alone))
                    .toList();
            eventually().until(() -> alone.status().lagMillis() != null);
            others.forEach(TestMember::stop);

            assertThat(codeOf(alone.submit(write(put("maybe", "1")))))
                    .isIn(ErrorCode.OUTCOME_UNKNOWN, ErrorCode.UNAVAILABLE);
            eventually().until(() -> alone.status().notReady() != null);
            CompletableFuture<Void> consistent = alone.reads().awaitConsistent(Duration.ofSeconds(2));
            assertThat(codeOf(alone.submit(write(put("never", "1"))))).isEqualTo(ErrorCode.UNAVAILABLE);
            assertThat(codeOf(consistent)).isEqualTo(ErrorCode.UNAVAILABLE);
            assertThat(alone.status().lagMillis()).isGreaterThan(4000);
            eventually()
                    .untilAsserted(() -> assertThat(alone.status().problem())
                            .contains(
                                    "cannot reach Raft member " + others.get(0).address()));
            assertThat(alone.read("a")).isEqualTo("1");

            cluster.start(others.get(0));
            alone.write(write(put("a", "2")));
            assertThat(alone.read("never")).isNull();
        }
    }

    @Test
    void commitsTheLargestTransactionThroughAFollower() {
        var value = new byte[Limits.INLINE_BYTES_MAX - 2];
        new Random(1).nextBytes(value);
        var ops = new ArrayList<Op>();
        for (int i = 10; i < 74; i++) ops.add(Op.Put.of(Key.of(Integer.toString(i)), value, 0, Entry.NO_DEADLINE));
        var request = new WriteRequest(List.of(), ops);
        assertThat(request.bytes()).isEqualTo(Limits.TRANSACTION_BYTES_MAX);

        try (var cluster = TestCluster.ofThree(directory).startAll()) {
            TestMember follower = cluster.follower();
            assertThat(follower.write(request).index()).isEqualTo(1);
            assertThat(follower.reads()
                            .read(List.of(Key.of("73")))
                            .join()
                            .items()
                            .get(0)
                            .value())
                    .isEqualTo(value);
            assertThat(cluster.awaitEqualHeads().keys()).isEqualTo(64);
        }
    }

    @Test
    void hangsUpOnJunkAndGoesOn() throws IOException {
        var noise = new byte[100];
        new Random(1).nextBytes(noise);
        byte[] hugeFrame = ByteBuffer.allocate(32)
                .put(new byte[] {'C', 'R', 1, 1})
                .putInt(Integer.MAX_VALUE)
                .array();
        byte[] http = "GET /v1/status HTTP/1.1\r\nHost: localhost\r\n\r\n".getBytes(UTF_8);

        try (var cluster = TestCluster.ofThree(directory).startAll()) {
            TestMember leader = cluster.leader();
            assertThat(answerTo(http, leader)).contains("does not speak the Raft protocol");
            assertThat(answerTo(noise, leader)).contains("does not speak the Raft protocol");
            assertThat(answerTo(hugeFrame, leader)).contains("the limit is");
            assertThat(leader.write(write(put("a", "1"))).index()).isEqualTo(1);
        }
    }

    private static String answerTo(byte[] junk, TestMember member) throws IOException {
        try (var socket = new Socket(member.address().host(), member.address().port())) {
            socket.getOutputStream().write(junk);
            return new String(socket.getInputStream().readAllBytes(), UTF_8);
        }
    }

    private static boolean hasIpv6Loopback() throws IOException {
        return NetworkInterface.getByInetAddress(InetAddress.getAllByName("::1")[0]) != null;
    }
}
