package dev.cinnabar.store;

import static dev.cinnabar.store.Stores.commit;
import static dev.cinnabar.store.Stores.contents;
import static dev.cinnabar.store.Stores.delete;
import static dev.cinnabar.store.Stores.put;
import static dev.cinnabar.store.Stores.ref;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.StepMark;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.store.check.Scrub;
import dev.cinnabar.store.engine.Batch;
import dev.cinnabar.store.engine.Engine;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DiskSpace;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.store.state.Copy;
import dev.cinnabar.store.state.Ledger;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.Tables;
import dev.cinnabar.store.state.View;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass
@EnumSource(EngineKind.class)
class StoreTest {
    @Parameter
    EngineKind kind;

    @TempDir
    Path temp;

    private final Map<Store, DataDirectory> open = new HashMap<>();
    private Store store;

    @BeforeEach
    void create() {
        store = open("a");
        store.create(DatabaseId.random());
    }

    @AfterEach
    void closeAll() {
        List.copyOf(open.keySet()).forEach(this::close);
    }

    private Store open(String name) {
        DataDirectory data = DataDirectory.open(temp.resolve(name), Role.REPLICA, kind);
        var opened = new Store(data, 1 << 20);
        open.put(opened, data);
        return opened;
    }

    private void close(Store closing) {
        closing.close();
        open.remove(closing).close();
    }

    private boolean keeps(ValueRef ref) {
        try (View view = store.view()) {
            return view.values(List.of(ref)).get(0) != null;
        }
    }

    @Test
    void stateAndNotesSurviveARestart() {
        commit(store, put("a", "1"), put("b", ""));
        commit(store, delete("a"), put("c", "3"));
        store.commit(draft -> draft.note("position", new byte[] {7}));
        Head head = store.head();
        close(store);

        store = open("a");

        assertThat(store.head()).isEqualTo(head);
        assertThat(head.keys()).isEqualTo(2);
        assertThat(contents(store)).isEqualTo(Map.of("b", "", "c", "3"));
        try (View view = store.view()) {
            assertThat(view.note("position")).containsExactly(7);
        }
    }

    @Test
    void aDraftThatThrowsWritesNothing() {
        Head before = store.head();
        LogRecord record = LogRecord.encode(Transaction.chained(Digest.ZERO, 1, 0, "", List.of(put("a", "1"))));

        assertThatThrownBy(() -> store.commit(draft -> {
                    draft.append(record);
                    draft.append(record);
                }))
                .hasMessageContaining("does not follow");

        assertThat(store.head()).isEqualTo(before);
        assertThat(contents(store)).isEmpty();
    }

    @Test
    void supersededValuesStayUntilTheyArePruned() {
        commit(store, put("a", "1"));
        commit(store, put("a", "2"));
        commit(store, delete("a"), put("b", "1"));
        assertThat(keeps(ref("a", 1, "1"))).isTrue();
        assertThat(keeps(ref("a", 1, "another history"))).isFalse();

        assertThat(store.prune(2001, Long.MAX_VALUE, 0, Long.MAX_VALUE)).isTrue();
        assertThat(keeps(ref("a", 1, "1"))).isFalse();
        assertThat(keeps(ref("a", 2, "2"))).isTrue();
        assertThat(store.ledger().historyFrom()).isEqualTo(2);

        store.prune(Long.MAX_VALUE, Long.MAX_VALUE, 0, Long.MAX_VALUE);
        assertThat(keeps(ref("a", 2, "2"))).isFalse();
        assertThat(contents(store)).isEqualTo(Map.of("b", "1"));
        assertThat(store.prune(Long.MAX_VALUE, Long.MAX_VALUE, 0, Long.MAX_VALUE))
                .isFalse();
    }

    @Test
    void aLiveValueThatIsMissingOrAlteredIsDamageAndNotGone() {
        commit(store, put("missing", "1"), put("altered", "1"), put("other", "2"));
        try (View view = store.view()) {
            Engine engine = view.generation().engine();
            byte[] other = engine.get(Tables.VALUES, Tables.valueKey(Key.of("other"), 1));
            engine.write(new Batch()
                    .delete(Tables.VALUES, Tables.valueKey(Key.of("missing"), 1))
                    .put(Tables.VALUES, Tables.valueKey(Key.of("altered"), 1), other));
        }
        commit(store, put("later", "3"));

        for (String key : List.of("missing", "altered")) {
            assertThatThrownBy(() -> keeps(ref(key, 1, "1")))
                    .hasMessageContaining(key)
                    .hasMessageContaining("missing or damaged");
        }
        assertThat(keeps(ref("other", 1, "2"))).isTrue();
    }

    @Test
    void theLogIsPrunedByAgeAndBySize() {
        var records = new ArrayList<byte[]>();
        for (int i = 0; i < 5; i++) records.add(commit(store, put("a", "v" + i)).bytes());

        store.prune(0, Long.MAX_VALUE, 2001, Long.MAX_VALUE);
        assertThat(store.ledger().logFrom()).isEqualTo(3);
        store.prune(0, Long.MAX_VALUE, 0, 2L * records.get(4).length);

        try (View view = store.view()) {
            assertThat(view.logAfter(3, Integer.MAX_VALUE)).containsExactly(records.get(3), records.get(4));
            assertThat(view.logAfter(3, 1)).containsExactly(records.get(3));
            assertThat(view.logAfter(5, 1)).isEmpty();
            assertThatThrownBy(() -> view.logAfter(2, 1)).hasMessageContaining("starts at index 4");
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4, 5})
    void aCopyThatIsScannedUnderWritesAndResumedEqualsItsSource(long seed) {
        var random = new Random(seed);
        for (int i = 0; i < 100; i++) commit(store, put("k" + i, "first"));
        Store target = open("b");
        Copy copy = target.startCopy(store.head());
        List<Row> rows;
        do {
            var log = new ArrayList<LogRecord>();
            for (int i = 0; i < 20; i++) {
                String key = "k" + random.nextInt(120);
                log.add(commit(store, random.nextInt(3) == 0 ? delete(key) : put(key, "v" + random.nextInt())));
            }
            try (View view = store.view()) {
                rows = view.page(copy.lastKey(), true, 300);
            }
            copy.replay(log);
            copy.add(rows);
            if (random.nextInt(3) > 0) continue;
            copy.generation().close();
            close(target);
            target = open("b");
            copy = target.resumeCopy();
        } while (!rows.isEmpty());
        assertThat(target.head()).as("a half-made copy is not served").isNull();
        target.finishCopy(copy);

        assertThat(target.head()).isEqualTo(store.head());
        assertThat(contents(target)).isEqualTo(contents(store));
        assertThat(target.ledger().historyFrom()).isEqualTo(store.head().index());
    }

    @Test
    void aResumedCopyKnowsWhetherItStandsWithinAStep() {
        Store target = open("b");
        Copy copy = target.startCopy(store.head());
        copy.markWhole();
        LogRecord bad = StepMark.add(commit(store, put("a", "bad")), key -> true);
        LogRecord revert = commit(store, delete("a"));

        for (LogRecord record : List.of(bad, revert)) {
            copy.replay(List.of(record));
            copy.generation().close();
            close(target);
            target = open("b");
            copy = target.resumeCopy();
            assertThat(copy.isMidStep()).isEqualTo(record.index() == bad.index());
        }
        target.finishCopy(copy);
    }

    @Test
    void anOpenViewOutlivesItsGenerationWhoseFilesThenGo() {
        commit(store, put("old", "1"));
        store.checkpoint(temp.resolve("checkpoint"));
        commit(store, put("new", "2"));
        View before = store.view();
        Path directory = before.generation().directory();

        store.install(temp.resolve("checkpoint"));

        assertThat(contents(store)).containsOnlyKeys("old");
        assertThat(before.entries(List.of(Key.of("new")))).doesNotContainNull();
        before.close();
        assertThat(directory).doesNotExist();
    }

    @Test
    void damageOnDiskIsAnErrorAndNeverAnAbsentKey() throws IOException {
        var random = new Random(1);
        var keys = new ArrayList<Key>();
        var ops = new ArrayList<Op>();
        for (int i = 0; i < 10_000; i++) {
            ops.add(put("key/" + random.nextLong(), "v" + i));
            keys.add(ops.get(i).key());
        }
        commit(store, ops.toArray(Op[]::new));
        close(store);
        try (Stream<Path> files = Files.walk(temp.resolve("a"))) {
            for (Path file : files.filter(path -> path.toString().matches(".*(\\.sst|data\\.mdb)"))
                    .toList()) {
                byte[] bytes = Files.readAllBytes(file);
                if (kind == EngineKind.LMDB) alterEach(keys.get(0).bytes(), bytes);
                else if (bytes.length > 100_000) bytes[bytes.length / 3] ^= 1;
                Files.write(file, bytes);
            }
        }
        store = open("a");

        try (View view = store.view()) {
            assertThatThrownBy(() -> view.entries(keys)).hasMessageContaining("damaged");
            assertThatThrownBy(() -> view.scan(new byte[0], null, row -> true)).hasMessageContaining("damaged");
        }
        close(store);
        store = open("a");
        assertThat(store.damage()).as("it is remembered").isNotNull();
        assertThat(store.isWithheld()).isFalse();
    }

    @Test
    void aScrubFindsARowThatIsWrongUnderARightChecksum() {
        commit(store, put("kept", "1"), put("lost", "2"));
        scrub();
        try (View view = store.view()) {
            view.generation()
                    .engine()
                    .write(new Batch().delete(Tables.DIRECTORY, Key.of("lost").bytes()));
        }
        commit(store, put("later", "3"));

        assertThatThrownBy(this::scrub).hasMessageContaining("state digest");
        assertThat(store.isWithheld()).isTrue();
    }

    @Test
    void historyIsAlsoPrunedBySize() {
        for (int i = 0; i < 5; i++) commit(store, put("a", "value " + i));
        assertThat(store.ledger().historyBytes()).isEqualTo(4 * 8);

        store.prune(0, 2 * 8, 0, Long.MAX_VALUE);
        assertThat(keeps(ref("a", 2, "value 1"))).isFalse();
        assertThat(keeps(ref("a", 3, "value 2"))).isTrue();
        assertThat(store.ledger().historyBytes()).isEqualTo(2 * 8);
    }

    @Test
    void aMigrationKeepsEverythingAndReplacesNothingThatItCannotCheck() throws IOException {
        String longest = "\0".repeat(Limits.KEY_BYTES_MAX);
        commit(store, put(longest, "1"), put("b", "1"));
        commit(store, put(longest, "2"));
        Ledger ledger = store.ledger();
        close(store);
        kind = migrate();
        store = open("a");
        assertThat(store.ledger()).isEqualTo(ledger);
        assertThat(contents(store)).isEqualTo(Map.of(longest, "2", "b", "1"));
        assertThat(keeps(ref(longest, 1, "1"))).isTrue();

        try (View view = store.view()) {
            assertThat(EngineKind.foundIn(view.generation().directory())).isEqualTo(kind);
            view.generation().engine().write(new Batch().delete(Tables.VALUES, Tables.valueKey(Key.of("b"), 1)));
        }
        close(store);
        assertThatThrownBy(this::migrate).hasMessageContaining("missing or damaged");
        store = open("a");
        assertThat(store.ledger()).isEqualTo(ledger);
    }

    @Test
    void aStateWhoseFilesAreGoneIsReplacedAndNeverMigrated() throws IOException {
        close(store);
        DurableFiles.deleteTree(temp.resolve("a/state-1"));
        assertThatThrownBy(this::migrate).hasMessageContaining("too damaged");

        store = open("a");
        assertThat(store.head()).isNull();
        store.create(DatabaseId.random());
        commit(store, put("a", "1"));
        close(store);
        assertThat(contents(open("a"))).containsKey("a");
    }

    /** Returns the other engine. */
    private EngineKind migrate() throws IOException {
        EngineKind other = kind == EngineKind.LMDB ? EngineKind.ROCKSDB : EngineKind.LMDB;
        try (var data = DataDirectory.open(temp.resolve("a"), Role.REPLICA)) {
            Migration.run(data, other, new DiskSpace(temp, 0L), (stage, rows) -> {});
        }
        return other;
    }

    private void scrub() {
        try (View view = store.view()) {
            var scrub = new Scrub(view, store.contents());
            while (scrub.step()) assertThat(scrub.keysChecked()).isPositive();
        }
    }

    /** LMDB keeps keys as they are. This moves one far from its place, wherever it occurs. */
    private static void alterEach(byte[] key, byte[] file) {
        for (int at = 0; at + key.length <= file.length; at++) {
            if (Arrays.equals(file, at, at + key.length, key, 0, key.length)) file[at] ^= 0x40;
        }
    }
}
