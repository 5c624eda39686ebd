package dev.cinnabar.root.state;

import static dev.cinnabar.root.Requests.delete;
import static dev.cinnabar.root.Requests.put;
import static dev.cinnabar.root.Requests.write;
import static dev.cinnabar.root.Requests.writeIf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.root.Requests;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.state.View;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ApplierTest {
    private static final DatabaseId DATABASE = new DatabaseId(1, 2);

    private final List<Outcome> outcomes = new ArrayList<>();
    private DataDirectory data;
    private Store store;
    private Applier applier;
    private long lastIndex;

    @BeforeEach
    void createDatabase(@TempDir Path directory) {
        data = DataDirectory.open(directory, Role.ROOT);
        store = new Store(data, 4 << 20);
        restart();
        add(EntryCodec.encode(new RaftEntry.Create(DATABASE)));
    }

    @AfterEach
    void close() {
        store.close();
        data.close();
    }

    @Test
    void theFirstDatabaseIdWins() {
        add(EntryCodec.encode(new RaftEntry.Create(new DatabaseId(3, 4))));
        assertThat(store.head().database()).isEqualTo(DATABASE);
    }

    @Test
    void aRunIsOneWriteInWhichEachRequestSeesThoseBefore() {
        var writes = new AtomicInteger();
        store.addListener((head, records) -> writes.incrementAndGet());
        add(batch(10, write(put("a", "1")), write(put("a", "1")), writeIf("a", 0, put("b", "1"))));
        add(batch(10, writeIf("a", 1, delete("a")), write()));
        applier.flush();

        assertThat(outcomes.remove(2)).isInstanceOf(Outcome.Refused.class);
        assertThat(outcomes).containsExactly(done(1, true), done(1, false), done(2, true), done(2, false));
        assertThat(writes).hasValue(1);
        assertThat(store.head().keys()).isZero();
    }

    @Test
    void timeComesFromTheEntryAndNeverGoesBackwards() {
        add(batch(500, write(put("a", "1"))));
        add(batch(100, write(put("a", "2"))));
        add(batch(600, write(put("a", "3"))));
        applier.flush();
        try (View view = store.view()) {
            assertThat(view.logAfter(0, 1 << 20))
                    .extracting(LogRecord::timeMillis)
                    .containsExactly(500L, 500L, 600L);
        }
    }

    @Test
    void aReplaySkipsWhatTheStoreHolds() {
        List<byte[]> log = List.of(batch(1, write(put("a", "1"))), batch(1, write(put("a", "2"))));
        log.forEach(this::add);
        applier.flush();

        restart();
        lastIndex = 1;
        log.forEach(this::add);
        add(batch(1, write(put("a", "3"))));
        applier.flush();

        assertThat(outcomes).containsExactly(done(1, true), done(2, true), done(3, true));
    }

    @Test
    void refusesALogThatHasLostWhatTheStoreHolds() {
        add(batch(1, write(put("a", "1"))));
        applier.flush();
        assertThatThrownBy(() -> applier.add(new Position(lastIndex, 2), batch(1, write(put("b", "1")))))
                .hasMessageContaining("has lost entries");
    }

    @Test
    void piecesTakeEffectTogetherOrNotAtAll() {
        byte[] whole = batch(1, write(put("large", "x".repeat(2 * Pieces.BYTES_MAX))));
        List<byte[]> first = Pieces.cut(whole, 1);
        List<byte[]> second = Pieces.cut(whole, 2);

        List.of(first.get(0), first.get(1), batch(1, write(put("a", "1"))), first.get(2))
                .forEach(this::add);
        List.of(first.get(0), second.get(1), second.get(2)).forEach(this::add);
        List.of(first.get(0), first.get(2), first.get(0), second.get(0), second.get(1))
                .forEach(this::add);
        applier.flush();
        assertThat(store.head().keys()).isEqualTo(1);
        assertThat(applier.settle(new Position(lastIndex, 1)))
                .as("a snapshot between pieces")
                .isFalse();

        add(second.get(2));
        applier.flush();
        assertThat(store.head().keys()).isEqualTo(2);
        assertThat(applier.settle(new Position(lastIndex, 1))).isTrue();
    }

    @Test
    void installsACheckpointOnlyIfTheStoreIsBehindIt(@TempDir Path other) {
        add(batch(1, write(put("a", "1"))));
        applier.flush();
        var snapshot = new Position(lastIndex + 1, 2);
        applier.settle(snapshot);
        Path checkpoint = data.resolve("checkpoint");
        store.checkpoint(checkpoint);

        restart();
        assertThat(applier.restore(snapshot, checkpoint)).isFalse();
        try (var otherData = DataDirectory.open(other, Role.ROOT);
                var empty = new Store(otherData, 4 << 20)) {
            var behind = new Applier(empty, (id, results) -> {});
            assertThat(behind.restore(snapshot, checkpoint)).isTrue();
            assertThat(behind.position()).isEqualTo(snapshot);
            assertThat(empty.head()).isEqualTo(store.head());
        }
    }

    private void restart() {
        applier = new Applier(store, (id, results) -> outcomes.addAll(results));
    }

    private void add(byte[] entry) {
        applier.add(new Position(++lastIndex, 1), entry);
    }

    private static byte[] batch(long timeMillis, WriteRequest... requests) {
        return EntryCodec.encode(Requests.batch(timeMillis, requests));
    }

    private static Outcome done(long index, boolean changed) {
        return new Outcome.Done(new WriteResult(DATABASE, index, changed));
    }
}
