package dev.cinnabar.root;

import static dev.cinnabar.root.Requests.put;
import static dev.cinnabar.root.Requests.write;
import static dev.cinnabar.root.TestMember.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.admin.Members;
import dev.cinnabar.root.raft.SnapshotPolicy;
import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MembershipTest {
    @TempDir
    Path directory;

    @Test
    void aNewcomerCatchesUpFromASnapshot() {
        try (var first = member("first");
                var second = member("second")) {
            first.start(new RootSettings(Duration.ZERO, List.of()), new SnapshotPolicy(5, Long.MAX_VALUE));
            var written = new AtomicInteger();
            eventually().until(() -> {
                first.write(write(put("key/" + written.incrementAndGet(), "v")));
                return first.count("cinnabar.raft.snapshots", "event", "saved") >= 3;
            });
            second.startJoining();
            assertThat(second.status().notReady()).contains("member add " + second.address());

            add(first, second);
            assertThat(second.write(write(put("last", "v"))).index()).isEqualTo(written.get() + 1);
            assertThat(second.count("cinnabar.raft.snapshots", "event", "installed"))
                    .isEqualTo(1);
            assertThat(second.read("key/1")).isEqualTo("v");
        }
    }

    @Test
    void onlyASoleMemberMayChangeItsAddress() {
        try (var bare = new TestMember(directory.resolve("moving"), null);
                var moved = member("moving");
                var other = member("other");
                var third = member("third")) {
            bare.start(List.of());
            bare.write(write(put("a", "1")));
            other.startJoining();
            assertThatThrownBy(() -> members(bare).add(other.address()).join())
                    .hasMessageContaining("restart it with --raft");
            bare.stop();

            assertThatThrownBy(() -> moved.start(List.of(moved.address(), other.address(), third.address())))
                    .hasMessageContaining("member add");
            moved.start(List.of());
            add(moved, other);
            assertThat(other.write(write(put("a", "2"))).index()).isEqualTo(2);
            moved.stop();
            assertThatThrownBy(() -> bare.start(List.of()))
                    .hasMessageContaining("it was made for --raft " + moved.address());
        }
    }

    @Test
    void refusesChangesThatWouldCostTheMajority() {
        try (var cluster = TestCluster.ofThree(directory).startAll();
                var absent = member("absent")) {
            TestMember down = cluster.follower();
            down.stop();
            TestMember leader = cluster.leader();
            TestMember up = cluster.follower();
            assertThatThrownBy(() -> members(up).remove(up.address()).join())
                    .hasMessageContaining("first repair or remove " + down.address());
            assertThatThrownBy(() -> members(up).transferLeader(down.address()).join())
                    .hasMessageContaining("does not answer");
            assertThatThrownBy(() -> members(up).remove(absent.address()).join())
                    .hasMessageContaining("is not a member");
            absent.start(List.of());
            assertThatThrownBy(() -> members(up).add(absent.address()).join())
                    .hasMessageContainingAll("holds database", "--join");

            members(up).remove(down.address()).join();
            assertThat(members(up).remove(leader.address()).join().members()).containsExactly(up.address());
            assertThatThrownBy(() -> members(up).remove(up.address()).join()).hasMessageContaining("the only member");
            assertThat(up.write(write(put("a", "1"))).index()).isEqualTo(1);
            assertThat(TestMember.codeOf(leader.submit(write(put("a", "2"))))).isEqualTo(ErrorCode.UNAVAILABLE);
            assertThat(up.read("a")).isEqualTo("1");
        }
    }

    @Test
    void aWipedFounderNeverLeadsTheGroupThatItOnceWas() throws IOException {
        try (var founder = member("founder")) {
            founder.start(List.of());
            founder.write(write(put("a", "1")));
            founder.stop();
            // This is what it holds part of the way through catching up with a group that has grown since.
            Files.createFile(founder.data.resolve("joining"));

            founder.startJoining();
            assertThat(founder.isLeader()).isFalse();
            assertThat(TestMember.codeOf(founder.submit(write(put("a", "2"))))).isEqualTo(ErrorCode.UNAVAILABLE);
        }
    }

    @Test
    void aCopyOfAMembersDirectoryCannotBeAdded() throws IOException {
        try (var first = member("first");
                var copy = member("copy")) {
            first.start(List.of());
            first.stop();
            try (Stream<Path> files = Files.walk(first.data)) {
                for (Path file : files.toList()) Files.copy(file, copy.data.resolve(first.data.relativize(file)));
            }
            first.start(List.of());
            copy.start(List.of());

            assertThatThrownBy(() -> members(first).add(copy.address()).join())
                    .hasMessageContaining("a history of its own");
            assertThat(first.write(write(put("a", "1"))).index()).isEqualTo(1);
        }
    }

    @Test
    void aWipedMemberDoesNotElectOneThatLacksAcknowledgedWrites() throws IOException {
        try (var cluster = TestCluster.ofThree(directory).startAll()) {
            TestMember behind = cluster.follower();
            behind.stop();
            TestMember wiped = cluster.leader();
            TestMember whole = cluster.follower();
            wiped.write(write(put("a", "acknowledged")));
            cluster.members.forEach(TestMember::stop);
            DurableFiles.deleteTree(wiped.data);
            cluster.start(behind);
            cluster.start(wiped);

            assertThat(TestMember.codeOf(behind.submit(write(put("a", "lost")))))
                    .isEqualTo(ErrorCode.UNAVAILABLE);
            cluster.start(whole);
            assertThat(cluster.awaitEqualHeads().index()).isEqualTo(1);
            assertThat(behind.read("a")).isEqualTo("acknowledged");
        }
    }

    private TestMember member(String name) {
        return new TestMember(directory.resolve(name), "127.0.0.1");
    }

    private static Members members(TestMember member) {
        return member.administration().members();
    }

    private static void add(TestMember member, TestMember newcomer) {
        eventually().until(() -> members(member).add(newcomer.address()).join().joining() == null);
    }
}
