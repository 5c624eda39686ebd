package dev.cinnabar.root;

import static dev.cinnabar.root.Requests.delete;
import static dev.cinnabar.root.Requests.put;
import static dev.cinnabar.root.Requests.write;
import static dev.cinnabar.root.Requests.writeIf;
import static dev.cinnabar.root.TestMember.codeOf;
import static dev.cinnabar.root.TestMember.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.admin.Feature;
import dev.cinnabar.core.admin.Positions;
import dev.cinnabar.core.write.PositionMove;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.root.raft.SnapshotPolicy;
import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GroupOfOneTest {
    private TestMember root;

    @BeforeEach
    void create(@TempDir Path directory) {
        root = new TestMember(directory.resolve("root"), null);
    }

    @AfterEach
    void close() {
        root.close();
    }

    @Test
    void answersWritesAndKeepsThemAcrossARestartOnAnyPort() {
        root.start(List.of());
        assertThat(root.write(write(put("a", "1"))))
                .extracting(WriteResult::index, WriteResult::changed)
                .containsExactly(1L, true);
        assertThat(root.write(write(put("a", "1"), delete("b"))))
                .extracting(WriteResult::index, WriteResult::changed)
                .containsExactly(1L, false);
        assertThat(codeOf(root.submit(writeIf("a", 2, delete("a"))))).isEqualTo(ErrorCode.CONDITION_FAILED);
        assertThat(codeOf(root.submit(writeIf("a", -1, delete("a"))))).isEqualTo(ErrorCode.BAD_REQUEST);
        assertThat(root.status().details()).containsEntry("leader", true).containsEntry("term", 1L);
        Head before = root.status().head();
        root.stop();

        try (var moved = new TestMember(root.data, "127.0.0.1")) {
            moved.start(List.of(moved.address()));
            assertThat(moved.status().head()).isEqualTo(before);
            assertThat(moved.write(writeIf("a", 1, put("a", "2"))).index()).isEqualTo(2);
            assertThat(moved.read("a")).isEqualTo("2");
        }
    }

    @Test
    void aPositionTooManyIsRefusedAndTheMemberGoesOn() {
        root.start(List.of());
        eventually()
                .until(() -> root.administration().features().list().join().stream()
                        .anyMatch(one -> one.feature() == Feature.BRIDGES && one.enabled()));
        List<CompletableFuture<WriteResult>> moves = IntStream.range(0, Positions.COUNT_MAX)
                .mapToObj(n -> root.submit(write().moving(new PositionMove("p" + n, "", "1"))))
                .toList();
        moves.forEach(CompletableFuture::join);

        assertThat(codeOf(root.submit(write().moving(new PositionMove("more", "", "1")))
                        .orTimeout(1, TimeUnit.MINUTES)))
                .isEqualTo(ErrorCode.TOO_LARGE);
        assertThat(root.write(write(put("a", "1"))).index()).isEqualTo(1);
    }

    @Test
    void twoInOneProcessAreTwoDatabases(@TempDir Path directory) {
        try (var other = new TestMember(directory, null)) {
            root.start(List.of());
            other.start(List.of());
            assertThat(root.write(write(put("a", "1"))).database())
                    .isNotEqualTo(other.write(write(put("b", "1"))).database());
            assertThat(other.read("a")).isNull();
        }
    }

    @Test
    void rebuildsALostStoreFromItsSnapshotAndLog() throws IOException {
        root.start(new RootSettings(Duration.ZERO, List.of()), new SnapshotPolicy(Long.MAX_VALUE, 10_000));
        root.write(write(put("large", "x".repeat(10_000))));
        eventually().until(() -> root.count("cinnabar.raft.snapshots", "event", "saved") == 1);
        root.write(write(put("after", "1")));
        Head before = root.status().head();
        root.stop();

        root.start(List.of());
        assertThat(root.count("cinnabar.raft.snapshots", "event", "installed")).isZero();
        root.stop();

        Files.delete(root.data.resolve("current"));
        root.start(List.of());
        eventually().until(() -> before.equals(root.status().head()));
        assertThat(root.count("cinnabar.raft.snapshots", "event", "installed")).isEqualTo(1);
    }

    @Test
    void aBatchWindowGathersWritesIntoOneCommit() {
        Duration window = Duration.ofMillis(500);
        root.start(new RootSettings(window, List.of()), SnapshotPolicy.DEFAULT);
        // A new root enables its features by commands, which open a window of their own.
        TestMember.eventually()
                .ignoreExceptions()
                .until(() -> root.administration().features().list().join().stream()
                        .allMatch(standing -> standing.enabled() || !standing.feature().atFounding));
        double batchesBefore = root.count("cinnabar.write.batches");
        List<WriteRequest> requests = IntStream.range(0, 20)
                .mapToObj(i -> write(put("key", "value " + i)))
                .toList();

        long start = System.nanoTime();
        List<CompletableFuture<WriteResult>> results =
                requests.stream().map(root::submit).toList();
        long windowsSpanned = 1 + (System.nanoTime() - start) / window.toNanos();

        assertThat(results)
                .extracting(result -> result.join().index())
                .isEqualTo(LongStream.rangeClosed(1, 20).boxed().toList());
        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(window);
        assertThat(root.count("cinnabar.write.batches") - batchesBefore).isLessThanOrEqualTo((double) windowsSpanned);
    }

    @Test
    void refusesADirectoryThatHasLostItsRaftLog() throws IOException {
        root.start(List.of());
        root.write(write(put("a", "1")));
        root.stop();
        DurableFiles.deleteTree(root.data.resolve("raft/log"));
        assertThatThrownBy(() -> root.start(List.of()))
                .isInstanceOf(CinnabarException.class)
                .hasMessageContaining("files are missing");
    }

    @ParameterizedTest
    @ValueSource(strings = {"raft/vote", "raft/group", "raft/log/000000000000000001.log"})
    void refusesADamagedFileAndStartsOnceItIsPutBack(String name) throws IOException {
        root.start(List.of());
        root.write(write(put("a", "1")));
        root.stop();
        Path file = root.data.resolve(name);
        byte[] original = Files.readAllBytes(file);

        Files.writeString(file, "damaged");
        assertThatThrownBy(() -> root.start(List.of()))
                .isInstanceOf(CinnabarException.class)
                .hasMessageContaining("empty data directory");

        Files.write(file, original);
        root.start(List.of());
        assertThat(root.write(write(put("a", "2"))).index()).isEqualTo(2);
    }
}
