package dev.cinnabar.root;

import static dev.cinnabar.root.Requests.put;
import static dev.cinnabar.root.Requests.write;
import static dev.cinnabar.root.TestMember.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Head;
import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WrongGroupTest {
    @TempDir
    Path directory;

    @ParameterizedTest
    @CsvSource({
        "a:1 b:1, lists 2 members",
        "a:1 b:1 c:1 d:1, lists 4 members",
        "a:1 b:1 A:1, lists A:1 twice",
        "a:1 b:1 c:0, cannot call",
        "a:1 b:1 0.0.0.0:1, cannot call",
        "a:1 b:1 [::]:1, cannot call"
    })
    void refusesAClusterThatCannotWork(String cluster, String error) {
        List<Address.Tcp> members =
                Stream.of(cluster.split(" ")).map(Address.Tcp::parse).toList();
        assertThatThrownBy(() -> new RootSettings(Duration.ZERO, members)).hasMessageContaining(error);
    }

    @Test
    void refusesTooLongAWindow() {
        assertThatThrownBy(() -> new RootSettings(Duration.ofMillis(501), List.of()))
                .hasMessageContaining("0ms to 500ms");
    }

    @Test
    void aMemberMustBeInItsCluster() {
        try (var cluster = TestCluster.ofThree(directory);
                var outsider = new TestMember(directory.resolve("outsider"), "127.0.0.1");
                var deaf = new TestMember(directory.resolve("deaf"), null)) {
            assertThatThrownBy(() -> outsider.start(cluster.addresses())).hasMessageContaining("is not in --cluster");
            assertThatThrownBy(() -> deaf.start(cluster.addresses())).hasMessageContaining("--cluster needs --raft");
            assertThat(directory).isEmptyDirectory();
        }
    }

    @Test
    void aDataDirectoryStaysWithItsGroup() {
        try (var cluster = TestCluster.ofThree(directory).startAll()) {
            TestMember member = cluster.members.get(0);
            member.stop();
            try (var moved = new TestMember(member.data, "127.0.0.1")) {
                assertThatThrownBy(() -> moved.start(List.of()))
                        .hasMessageContaining("it was made for --raft " + member.address())
                        .hasMessageContaining("not for --raft " + moved.address());
            }
            // The log, not the flag, says who the members are.
            member.start(List.of());
            assertThat(member.administration().members().list().join()).hasSize(3);
            assertThat(member.write(write(put("a", "1"))).index()).isEqualTo(1);
        }
    }

    @Test
    void aMemberWithAnotherClusterIsToldSoAndCanBeCorrected() {
        try (var cluster = TestCluster.ofThree(directory);
                var mistake = new TestMember(directory.resolve("mistake"), "127.0.0.1")) {
            TestMember wrong = cluster.members.get(2);
            cluster.members.subList(0, 2).forEach(cluster::start);
            wrong.start(List.of(cluster.addresses().get(0), mistake.address(), wrong.address()));

            eventually()
                    .untilAsserted(() ->
                            assertThat(wrong.status().problem()).contains("give every member the same --cluster"));
            assertThat(wrong.status().head()).isNull();

            wrong.stop();
            cluster.start(wrong);
            assertThat(wrong.write(write(put("a", "1"))).index()).isEqualTo(1);
        }
    }

    @Test
    void aMemberOfAnotherDatabaseIsKeptOut() throws IOException {
        try (var cluster = TestCluster.ofThree(directory).startAll()) {
            Head old = cluster.awaitEqualHeads();
            cluster.members.forEach(TestMember::stop);
            for (TestMember member : cluster.members.subList(0, 2)) {
                DurableFiles.deleteTree(member.data);
                cluster.start(member);
            }
            cluster.leader().write(write(put("a", "1")));
            cluster.awaitEqualHeads();

            TestMember stranger = cluster.members.get(2);
            cluster.start(stranger);
            eventually()
                    .untilAsserted(() -> assertThat(stranger.status().problem())
                            .contains("holds database", old.database().toString()));
            assertThat(stranger.status().notReady()).isNotNull();
            assertThat(stranger.status().head()).isEqualTo(old);
            assertThat(cluster.leader().write(write(put("a", "2"))).index()).isEqualTo(2);
        }
    }
}
