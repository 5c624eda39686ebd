package dev.cinnabar.store.read;

import static dev.cinnabar.store.Stores.commit;
import static dev.cinnabar.store.Stores.delete;
import static dev.cinnabar.store.Stores.put;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.Page;
import dev.cinnabar.core.read.ReadResult;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.state.View;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(EngineKind.class)
class StoreReadsTest {
    @Parameter
    EngineKind kind;

    @TempDir
    Path temp;

    private DataDirectory data;
    private Store store;
    private StoreReads reads;
    private ValueSource source = ValueSource.STORED;
    private final CompletableFuture<Long> committed = new CompletableFuture<>();

    @BeforeEach
    void open() {
        data = DataDirectory.open(temp, Role.REPLICA, kind);
        store = new Store(data, 1 << 20);
        store.create(DatabaseId.random());
        reads = new StoreReads(
                store,
                (view, refs, keep) -> source.load(view, refs, keep),
                () -> committed,
                Runnable::run,
                new SimpleMeterRegistry());
    }

    @AfterEach
    void close() {
        reads.close();
        store.close();
        data.close();
    }

    private CompletableFuture<ReadResult> read(String... keys) {
        return reads.read(Arrays.stream(keys).map(Key::of).toList());
    }

    private static List<String> values(ReadResult result) {
        return result.items().stream()
                .map(item -> item == null ? "absent" : new String(item.value(), UTF_8))
                .toList();
    }

    private Page list(String prefix, int limit, String cursor) {
        return reads.list(new ListRequest(prefix.getBytes(UTF_8), limit, cursor, true))
                .join();
    }

    @Test
    void aSlowReadShowsItsOwnIndexAndLeavesNothingStaleInMemory() {
        commit(store, put("a", "1"), put("b", "1"));
        var gate = new CompletableFuture<Void>();
        source = (view, refs, keep) ->
                ValueSource.STORED.load(view, refs, keep).thenCombine(gate, (found, open) -> found);
        CompletableFuture<ReadResult> slow = read("a", "b", "c");

        commit(store, put("a", "2"), delete("b"), put("c", "2"));
        gate.complete(null);

        assertThat(slow.join().index()).isEqualTo(1);
        assertThat(values(slow.join())).containsExactly("1", "1", "absent");
        assertThat(values(read("a", "b", "c").join())).containsExactly("2", "absent", "2");
    }

    @Test
    void anItemHasItsDeadlineAlsoWhenItsValueComesFromMemory() {
        commit(store, Op.Put.of(Key.of("a"), "1".getBytes(UTF_8), 0, 12_345));
        assertThat(read("a").join().items().get(0).deadlineMillis()).isEqualTo(12_345);

        source = (view, refs, keep) -> failedFuture(new CinnabarException(ErrorCode.UNAVAILABLE, "cut off"));
        assertThat(read("a").join().items().get(0).deadlineMillis()).isEqualTo(12_345);
    }

    @Test
    void aValueThatCannotBeLoadedFailsTheWholeRead() {
        commit(store, put("a", "1"));
        source = (view, refs, keep) -> failedFuture(new CinnabarException(ErrorCode.UNAVAILABLE, "cut off"));

        assertThatThrownBy(read("a", "absent")::join).hasMessageContaining("cut off");
        assertThat(values(read("absent").join())).containsExactly("absent");
    }

    @Test
    void aReplyPastTheLimitIsRefused() {
        commit(store, put("big", "x".repeat(1 << 20)));

        assertThat(read(Collections.nCopies(64, "big").toArray(String[]::new))
                        .join()
                        .items())
                .hasSize(64);
        assertThatThrownBy(read(Collections.nCopies(65, "big").toArray(String[]::new))::join)
                .hasMessageContaining("read fewer keys");
    }

    @Test
    void allPagesShowOneIndexAndAPageCanBeAskedForTwice() {
        commit(store, put("o", "x"), put("p/1", "1"), put("p/2", "2"), put("p/3", "3"), put("p/4", "4"), put("q", "x"));
        Page first = list("p/", 2, null);
        commit(store, delete("p/3"), put("p/5", "5"));

        for (String prefix : List.of("p/", "")) {
            Page second = list(prefix, 2, first.cursor());
            assertThat(second.index()).isEqualTo(1);
            assertThat(second.items())
                    .extracting(item -> new String(item.value(), UTF_8))
                    .containsExactly("3", "4");
            assertThat(second.cursor()).isNull();
        }
        assertThatThrownBy(() -> list("q", 2, first.cursor())).hasMessageContaining("another prefix");
        assertThatThrownBy(() -> list("p/", 2, "nonsense")).hasMessageContaining("not a cursor");
    }

    @Test
    void aPrefixOfHighBytesListsInUnsignedOrder() {
        byte[][] keys = {{0x7f}, {-1}, {-1, 0}, {-1, -1}};
        commit(
                store,
                Arrays.stream(keys)
                        .map(key -> Op.Put.of(Key.of(key), key, 0, 0))
                        .toArray(Op[]::new));

        Page page =
                reads.list(new ListRequest(new byte[] {-1}, 10, null, false)).join();

        assertThat(page.items()).extracting(item -> item.key().bytes()).containsExactly(keys[1], keys[2], keys[3]);
    }

    @Test
    void askingForTheFirstKeysDisplacesNoListing() {
        commit(store, put("a", "1"), put("b", "1"));
        String cursor = list("", 1, null).cursor();
        for (int i = 0; i < Cursors.VIEWS_MAX; i++) {
            store.commit(draft -> {});
            assertThat(reads.list(ListRequest.firstKeys(new byte[0], 1)).join().items())
                    .hasSize(1);
        }
        assertThat(list("", 1, cursor).items()).extracting(Page.Listed::key).containsExactly(Key.of("b"));
    }

    @Test
    void idleCursorsExpireAndOpenOnesAreBounded() {
        commit(store, put("a", "1"));
        try (var cursors = new Cursors(store.machine())) {
            var saved = new ArrayList<String>();
            for (int i = 0; i <= Cursors.VIEWS_MAX; i++) {
                store.commit(draft -> {});
                try (View view = store.view()) {
                    saved.add(cursors.save(view, new byte[0], Key.of("a"), 0));
                }
            }
            assertThatThrownBy(() -> cursors.resume(saved.get(0), store.head().database(), 0))
                    .hasMessageContaining("list again");
            cursors.resume(saved.get(1), store.head().database(), 1).view().close();

            cursors.expire(Cursors.IDLE_NANOS);

            cursors.resume(saved.get(1), store.head().database(), 1).view().close();
            assertThatThrownBy(() -> cursors.resume(saved.get(2), store.head().database(), 0))
                    .hasMessageContaining("list again");
            assertThatThrownBy(() -> list("", 1, saved.get(1))).hasMessageContaining("another node");
        }
    }

    @Test
    void waitsEndAtTheirIndexOrWithAReason() {
        CompletableFuture<Void> second = reads.awaitIndex(2, Duration.ofMinutes(1));
        CompletableFuture<Void> consistent = reads.awaitConsistent(Duration.ofMinutes(1));
        commit(store, put("a", "1"));
        committed.complete(2L);
        assertThat(second).isNotDone();
        assertThat(consistent).isNotDone();

        commit(store, put("a", "2"));

        assertThat(second).isCompleted();
        assertThat(consistent).isCompleted();
        assertThatThrownBy(reads.awaitIndex(3, Duration.ofMillis(1))::join)
                .hasMessageContaining("at index 2 and did not reach index 3");
    }

    @Test
    void theBudgetRefusesWhatDoesNotFitUntilItIsGivenBack() {
        var budget = new ByteBudget(800);
        var large = new CompletableFuture<String>();
        budget.spend(5000, () -> large);

        assertThat(budget.spend(100, () -> completedFuture("small"))).isCompleted();
        assertThat(budget.spend(101, () -> completedFuture("more"))).isCompletedExceptionally();
        large.completeExceptionally(new IllegalStateException());
        assertThat(budget.spend(700, () -> completedFuture("more"))).isCompleted();
    }
}
