package dev.cinnabar.store.state;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.OpenValue;
import dev.cinnabar.store.Migration;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Stores;
import dev.cinnabar.store.check.Scrub;
import dev.cinnabar.store.engine.Batch;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DiskSpace;
import dev.cinnabar.store.read.StoreReads;
import dev.cinnabar.store.read.ValueSource;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(EngineKind.class)
class ChunksTest {
    /** A value here is five of these, which makes it large. They compress, so the tests write little. */
    private static final List<Chunk> POOL = IntStream.range(0, 12)
            .mapToObj(number -> Chunk.of(
                    "chunk %02d".formatted(number).repeat(27_000 + number).getBytes(UTF_8)))
            .toList();

    private static final Key KEY = Key.of("a");

    @Parameter
    EngineKind kind;

    @TempDir
    Path temp;

    private DataDirectory data;
    private Store store;
    private StoreReads reads;
    private final List<ValueRef> loaded = Collections.synchronizedList(new ArrayList<>());

    @BeforeEach
    void open() {
        data = DataDirectory.open(temp, Role.REPLICA, kind);
        store = new Store(data, 1 << 20);
        if (store.head() == null) store.create(DatabaseId.random());
        ValueSource watched = (view, refs, keep) -> {
            loaded.addAll(refs);
            return ValueSource.STORED.load(view, refs, keep);
        };
        reads = new StoreReads(store, watched, () -> completedFuture(0L), Runnable::run, new SimpleMeterRegistry());
    }

    @AfterEach
    void close() {
        reads.close();
        store.close();
        data.close();
    }

    private static List<ChunkRef> refs(int... numbers) {
        return IntStream.of(numbers).mapToObj(number -> POOL.get(number).ref()).toList();
    }

    private static byte[] value(int... numbers) {
        var value = new ByteWriter();
        for (int number : numbers) value.raw(POOL.get(number).bytes());
        return value.toBytes();
    }

    private static Op large(String key, int... numbers) {
        return Op.Put.of(Key.of(key), new ChunkList(Digest.of(value(numbers)), refs(numbers)), 0, 0);
    }

    private static void append(Draft draft, Op op) {
        long index = draft.head().index() + 1;
        draft.append(
                LogRecord.encode(Transaction.chained(draft.head().logHash(), index, index * 1000, "", List.of(op))));
    }

    /** A transaction for each op, all in one write that is offered every chunk. */
    private void commit(Op... ops) {
        store.commit(draft -> {
            POOL.forEach(draft.chunks()::add);
            for (Op op : ops) append(draft, op);
        });
    }

    /** Keeps the history and the log from these indexes on. */
    private void prune(long historyFrom, long logFrom) {
        boolean more = true;
        while (more) more = store.prune(historyFrom * 1000, Long.MAX_VALUE, logFrom * 1000, Long.MAX_VALUE);
    }

    /** Looks at the rows themselves, and holds the ledger to them. */
    private Set<ChunkRef> stored() {
        try (View view = store.view()) {
            Set<ChunkRef> stored = POOL.stream()
                    .map(Chunk::ref)
                    .filter(ref -> view.rows().get(Tables.VALUES, Tables.chunkKey(ref.digest())) != null)
                    .collect(Collectors.toSet());
            assertThat(view.ledger().chunks())
                    .isEqualTo(new ChunkTotals(
                            stored.size(),
                            stored.stream().mapToLong(ChunkRef::length).sum()));
            return stored;
        }
    }

    private void scrub() {
        try (View view = store.view()) {
            var scrub = new Scrub(view, store.contents());
            boolean more = true;
            while (more) more = scrub.step();
        }
    }

    private Digest digestRead(String key) {
        return Digest.of(reads.read(List.of(Key.of(key))).join().items().get(0).value());
    }

    private static byte[] range(OpenValue value, int from, int until) {
        var range = ByteBuffer.allocate(until - from);
        while (range.hasRemaining())
            value.pieces().read(from + range.position(), until).join().buffers().forEach(range::put);
        return range.array();
    }

    private void tamper(Batch batch) {
        try (View view = store.view()) {
            view.generation().engine().write(batch);
        }
        store.commit(draft -> {});
    }

    @Test
    void exactlyTheChunksThatSomethingRefersToAreStored() {
        long seed = Long.getLong("cinnabar.seed", 1L);
        var random = new Random(seed);
        var live = new HashMap<Key, List<ChunkRef>>();
        var superseded = new HashMap<Long, List<ChunkRef>>();
        var logged = new HashMap<Long, List<ChunkRef>>();
        long index = 0;
        int shrunk = 0;
        for (int step = 0; step < 60; step++) {
            var ops = new Op[1 + random.nextInt(3)];
            for (int i = 0; i < ops.length; i++) {
                String key = "key" + random.nextInt(2);
                int first = random.nextInt(POOL.size() - 2);
                ops[i] = switch (random.nextInt(4)) {
                    case 0 -> Stores.delete(key);
                    case 1 -> Stores.put(key, "small");
                    default -> large(key, random.ints(5, first, first + 3).toArray());
                };
                List<ChunkRef> listed = ops[i] instanceof Op.Put put && put.chunks() != null
                        ? put.chunks().chunks()
                        : List.of();
                logged.put(++index, listed);
                superseded.put(index, Objects.requireNonNullElse(live.put(ops[i].key(), listed), List.of()));
            }
            commit(ops);
            int unpruned = stored().size();
            long historyFrom = index + 1 - random.nextInt(4);
            long logFrom = index + 1 - random.nextInt(4);
            prune(historyFrom, logFrom);
            superseded.keySet().removeIf(at -> at < historyFrom);
            logged.keySet().removeIf(at -> at < logFrom);

            var wanted = new HashSet<ChunkRef>();
            Stream.of(live, superseded, logged).forEach(lists -> lists.values().forEach(wanted::addAll));
            assertThat(stored()).as("-Dcinnabar.seed=%d, step %d", seed, step).isEqualTo(wanted);
            if (wanted.size() < unpruned) shrunk++;
        }
        assertThat(shrunk).isGreaterThan(5);
        scrub();

        commit(Stores.delete("key0"), Stores.delete("key1"));
        prune(index + 9, index + 9);
        assertThat(stored()).isEmpty();
        assertThat(store.ledger().logBytes()).isZero();
        assertThat(store.ledger().historyBytes()).isZero();
        try (View view = store.view()) {
            view.rows().scan(Tables.META, new byte[0], null, (key, row) -> {
                assertThat(key).isEqualTo(Tables.LEDGER_KEY);
                return true;
            });
        }
    }

    @Test
    void theLimitOnTheLogsSizeCountsItsChunks() {
        commit(large("a", 0, 1, 2, 3, 4), Stores.delete("a"));
        store.prune(Long.MAX_VALUE, Long.MAX_VALUE, 0, Limits.INLINE_BYTES_MAX);

        assertThat(stored()).isEmpty();
        assertThat(store.ledger().logFrom()).isEqualTo(2);
    }

    @Test
    void aHolderKeepsChunksThroughPruningAndARestart() {
        commit(large("a", 0, 1, 2, 3, 4), Stores.delete("a"));
        store.commit(draft -> {
            assertThat(draft.chunks().lacking(refs(0, 5, 5))).isEqualTo(refs(5));
            assertThat(draft.chunks().notLive(refs(0, 5))).isEqualTo(refs(0, 5));
            draft.chunks().hold("upload", refs(0, 5, 6));
            draft.chunks().hold("upload", refs(0));
        });
        prune(9, 9);
        close();
        open();
        store.commit(draft -> draft.chunks().add(POOL.get(5)));
        assertThat(stored()).isEqualTo(Set.copyOf(refs(0, 5)));
        scrub();

        store.commit(draft -> {
            assertThat(draft.chunks().notLive(refs(0, 5, 6))).isEqualTo(refs(6));
            draft.chunks().release("upload");
            draft.chunks().release("upload");
        });
        assertThat(stored()).isEmpty();
    }

    @Test
    void aValueWhoseChunksAreNotHereIsNotWritten() {
        assertThatThrownBy(() -> store.commit(draft -> append(draft, large("a", 0, 1, 2, 3, 4))))
                .hasMessageContaining("missing");
        assertThat(store.head().index()).isZero();
    }

    @Test
    void readsAndListingsGiveWholeValuesAlsoOfAKeyThatWasInMemory() {
        commit(Stores.put("a", "small"), Stores.put("b", "beside"));
        assertThat(digestRead("a")).isEqualTo(Digest.of("small".getBytes(UTF_8)));
        commit(large("a", 0, 1, 0, 2, 3), large("c", 3, 2, 1, 0, 0, 4, 5, 6, 7, 8, 9, 10, 11));

        assertThat(digestRead("a")).isEqualTo(Digest.of(value(0, 1, 0, 2, 3)));
        assertThat(reads.list(new ListRequest(new byte[0], 10, null, true))
                        .join()
                        .items())
                .extracting(item -> Digest.of(item.value()))
                .containsExactly(
                        Digest.of(value(0, 1, 0, 2, 3)),
                        digestRead("b"),
                        Digest.of(value(3, 2, 1, 0, 0, 4, 5, 6, 7, 8, 9, 10, 11)));
        assertThat(range(reads.open(Key.of("b")).join().value(), 1, 4))
                .asString(UTF_8)
                .isEqualTo("esi");
        assertThat(reads.open(Key.of("absent")).join().value()).isNull();
    }

    @Test
    void aRangeLoadsOnlyItsChunks() {
        commit(large("a", 0, 1, 2, 3, 4));
        byte[] whole = value(0, 1, 2, 3, 4);
        OpenValue value = reads.open(KEY).join().value();
        int third = value(0, 1).length;
        loaded.clear();

        assertThat(range(value, third - 1, third + 1)).containsExactly(whole[third - 1], whole[third]);
        assertThat(loaded).isEqualTo(refs(1, 2).stream().map(ChunkRef::valueRef).toList());
        for (int[] ends :
                new int[][] {{0, whole.length}, {third, whole.length - 1}, {3, third}, {whole.length - 1, whole.length}
                })
            assertThat(Arrays.mismatch(range(value, ends[0], ends[1]), Arrays.copyOfRange(whole, ends[0], ends[1])))
                    .isEqualTo(-1);
    }

    @Test
    void anOpenValueOutlastsAWriteAndFailsOnceItIsPruned() {
        commit(large("a", 0, 1, 2, 3, 4));
        OpenValue value = reads.open(KEY).join().value();
        commit(large("a", 5, 6, 7, 8, 9));
        assertThat(range(value, 0, 8)).asString(UTF_8).isEqualTo("chunk 00");

        prune(9, 9);
        assertThatThrownBy(() -> range(value, 0, 8)).hasMessageContaining("replaced while it was being read");
        assertThat(store.damage()).isNull();
    }

    @Test
    void aWrongChunkIsNeverServed() {
        commit(large("a", 0, 1, 2, 3, 4));
        tamper(new Batch()
                .put(
                        Tables.VALUES,
                        Tables.chunkKey(POOL.get(2).ref().digest()),
                        new byte[POOL.get(2).bytes().length]));

        assertThatThrownBy(() -> digestRead("a")).hasMessageContaining("missing or damaged");
        assertThat(store.damage()).isNotNull();
    }

    @Test
    void aScrubFindsALostChunkThatOnlyTheLogLists() {
        commit(large("a", 0, 1, 2, 3, 4), Stores.delete("a"));
        prune(9, 0);
        scrub();
        tamper(new Batch()
                .delete(Tables.VALUES, Tables.chunkKey(POOL.get(4).ref().digest())));
        assertThatThrownBy(this::scrub).hasMessageContaining("one of its chunks is missing or wrong");

        tamper(new Batch()
                .delete(Tables.META, Tables.chunkCountKey(POOL.get(4).ref().digest())));
        assertThatThrownBy(this::scrub).hasMessageContaining("lacks a chunk of");
    }

    @Test
    void aMigrationKeepsChunksAndTheirCounts() throws IOException {
        commit(large("a", 0, 1, 2, 3, 4), large("a", 2, 3, 4, 5, 6));
        close();
        kind = kind == EngineKind.LMDB ? EngineKind.ROCKSDB : EngineKind.LMDB;
        try (var stopped = DataDirectory.open(temp, Role.REPLICA)) {
            Migration.run(stopped, kind, new DiskSpace(temp, null), (stage, rows) -> {});
        }
        open();

        assertThat(digestRead("a")).isEqualTo(Digest.of(value(2, 3, 4, 5, 6)));
        prune(9, 9);
        assertThat(stored()).isEqualTo(Set.copyOf(refs(2, 3, 4, 5, 6)));
    }
}
