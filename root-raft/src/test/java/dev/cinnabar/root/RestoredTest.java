package dev.cinnabar.root;

import static dev.cinnabar.root.Requests.put;
import static dev.cinnabar.root.Requests.write;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RestoredTest {
    private static final DatabaseId DATABASE = DatabaseId.random();

    @TempDir
    Path directory;

    @Test
    void aGroupOfOneGoesOnFromTheRestoredState() throws IOException {
        try (var root = new TestMember(directory, null)) {
            restore(root, "old");
            for (int index = 2; index <= 3; index++) {
                root.start(List.of());
                assertThat(root.write(write(put("new", "at " + index))))
                        .isEqualTo(new WriteResult(DATABASE, index, true));
                assertThat(root.read("restored")).isEqualTo("old");
                root.stop();
            }
        }
    }

    @Test
    void aWipedMemberOfARestoredGroupGetsTheRestoredState() throws IOException {
        try (var cluster = TestCluster.ofThree(directory)) {
            for (TestMember member : cluster.members) restore(member, "old");
            assertThat(cluster.startAll().leader().write(write(put("new", "1"))).index())
                    .isEqualTo(2);

            TestMember wiped = cluster.follower();
            wiped.stop();
            DurableFiles.deleteTree(wiped.data);
            cluster.start(wiped);
            assertThat(cluster.awaitEqualHeads().database()).isEqualTo(DATABASE);
            assertThat(wiped.read("restored")).isEqualTo("old");
        }
    }

    @Test
    void aMemberThatWasRestoredForAnotherGroupIsKeptOut() throws IOException {
        try (var cluster = TestCluster.ofThree(directory)) {
            for (TestMember member : cluster.members) restore(member, "old");
            TestMember lone = cluster.members.get(0);
            lone.start(List.of());
            lone.write(write(put("new", "alone")));
            cluster.members.subList(1, 3).forEach(cluster::start);

            TestMember other = cluster.members.get(1);
            other.write(write(put("new", "together")));
            TestMember.eventually()
                    .until(() -> cluster.members.stream()
                            .anyMatch(member ->
                                    String.valueOf(member.status().problem()).contains("for a group of one")));
            assertThat(lone.read("new")).isEqualTo("alone");
        }
    }

    /** Leaves what {@code cinnabar restore} does. */
    private static void restore(TestMember member, String value) throws IOException {
        try (var data = DataDirectory.open(member.data, Role.ROOT);
                var store = new Store(data, 1 << 20)) {
            store.create(DATABASE);
            store.commit(draft -> draft.append(LogRecord.encode(
                    Transaction.chained(draft.head().logHash(), 1, 1, "", List.of(put("restored", value))))));
            store.sync();
            Files.createFile(data.resolve("restored"));
        }
    }
}
