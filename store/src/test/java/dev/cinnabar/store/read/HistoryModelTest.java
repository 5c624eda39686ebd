package dev.cinnabar.store.read;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.core.read.DiffPage;
import dev.cinnabar.core.read.DiffRequest;
import dev.cinnabar.core.read.Difference;
import dev.cinnabar.core.read.History;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.Page;
import dev.cinnabar.core.read.ReadResult;
import dev.cinnabar.core.read.Revision;
import dev.cinnabar.core.read.RevisionPage;
import dev.cinnabar.core.read.RevisionRequest;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.state.Comparison;
import dev.cinnabar.store.state.Copy;
import dev.cinnabar.store.state.Past;
import dev.cinnabar.store.state.View;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Holds every answer about the past against a model that keeps every state whole. */
@ParameterizedClass
@EnumSource(EngineKind.class)
class HistoryModelTest {
    /** Keys that are prefixes of each other, with the bytes that row keys escape or end on. */
    private static final List<Key> KEYS = Stream.of(
                    "00",
                    "0000",
                    "00ff",
                    "61",
                    "6100",
                    "610000",
                    "610001",
                    "6100ff",
                    "6101",
                    "6161",
                    "61ff",
                    "62",
                    "ff",
                    "ff00",
                    "ffff",
                    "62".repeat(1024))
            .map(hex -> Key.of(HexFormat.of().parseHex(hex)))
            .toList();

    private static final List<byte[]> PREFIXES = Stream.of("", "00", "61", "6100", "62", "ff", "63")
            .map(HexFormat.of()::parseHex)
            .toList();

    private record Held(long version, int flags, String value) {
        static Held of(Entry entry, byte[] value) {
            return entry == null ? null : new Held(entry.version(), entry.flags(), new String(value, UTF_8));
        }
    }

    @Parameter
    EngineKind kind;

    @TempDir
    Path temp;

    private final long seed = Long.getLong("cinnabar.seed", 1L);
    private final Random random = new Random(seed);
    /** By index. */
    private final List<TreeMap<Key, Held>> states = new ArrayList<>(List.of(new TreeMap<>()));

    private DataDirectory data;
    private Store store;
    private StoreReads reads;
    private History history;
    private int refusals;

    @BeforeEach
    void open() {
        data = DataDirectory.open(temp, Role.REPLICA, kind);
        store = new Store(data, 1 << 20);
        if (store.head() == null) store.create(DatabaseId.random());
        reads = new StoreReads(
                store, ValueSource.STORED, CompletableFuture::new, Runnable::run, new SimpleMeterRegistry());
        history = reads.history().orElseThrow();
    }

    @AfterEach
    void close() {
        reads.close();
        store.close();
        data.close();
    }

    @Test
    void everyAnswerIsExactOrRefusedThroughPruningRestartsAndCopies() {
        System.out.println("replay with -Dcinnabar.seed=" + seed);
        for (int step = 1; step <= 400; step++) {
            writeSomething();
            if (step % 40 == 0) store.prune((head() - random.nextInt(40)) * 1000, Long.MAX_VALUE, 0, Long.MAX_VALUE);
            if (step == 150) {
                close();
                open();
            }
            if (step == 300) replaceWithCopy();
            long one = someIndex();
            long other = someIndex();
            byte[] prefix = PREFIXES.get(random.nextInt(PREFIXES.size()));
            exactOrGone(one, () -> checkRead(one));
            exactOrGone(one, () -> checkList(one, prefix));
            exactOrGone(Math.min(one, other), () -> checkDiff(one, other, prefix));
            exactOrGone(
                    one, () -> checkRevisions(KEYS.get(random.nextInt(KEYS.size())), null, one, 1 + random.nextInt(4)));
            exactOrGone(
                    Math.min(one, other),
                    () -> checkRevisions(
                            KEYS.get(random.nextInt(KEYS.size())), Math.min(one, other), Math.max(one, other), 3));
        }
        assertThat(refusals).as("refusals of 2000 questions, seed %d", seed).isBetween(100, 1500);
    }

    @Test
    void aDiffIsTheSameByWalkingTheKeysAndByReadingTheLog() {
        List<Key> many = IntStream.range(0, 3000)
                .mapToObj(n -> Key.of("k/%04d".formatted(n)))
                .toList();
        write(many.stream()
                .filter(key -> random.nextInt(4) > 0)
                .map(key -> put(key, 0))
                .toList());
        // Sparse changes, then a run of deletes and a busy key that each fill a stretch of the history.
        for (int n = 0; n < 60; n++) write(List.of(someOp(many.get(random.nextInt(many.size())))));
        write(many.subList(1000, 2000).stream()
                .filter(now()::containsKey)
                .<Op>map(Op.Delete::new)
                .toList());
        for (int n = 0; n < 600; n++) write(List.of(put(many.get(2500), n)));
        write(List.of(put(Key.of("outside"), 0), put(many.get(2501), 7)));

        byte[] prefix = "k/".getBytes(UTF_8);
        for (long from : List.of(0L, 1L, 30L, head() - 1)) {
            List<Key> expected = differing(from, head(), prefix);
            assertThat(expected).isNotEmpty();
            assertThat(compare(from, prefix, new Comparison.Effort(1, 0, 1, 1)))
                    .as("walking")
                    .containsExactlyElementsOf(expected);
            assertThat(compare(from, prefix, new Comparison.Effort(1, 1 << 30, 200, 1)))
                    .as("the log")
                    .containsExactlyElementsOf(expected);
        }

        var quick = new Comparison.Effort(1, 1 << 30, 200, 1);
        try (View view = store.view()) {
            assertThat(new Comparison(view, head() - 1, head(), prefix, quick).scan(null, any -> true))
                    .as("a pause, with the log at hand")
                    .isNull();
        }
        store.prune(0, Long.MAX_VALUE, Long.MAX_VALUE, 0);
        assertThat(store.ledger().logFrom()).isGreaterThan(31);
        assertThat(compare(30, prefix, quick)).containsExactlyElementsOf(differing(30, head(), prefix));
    }

    @Test
    void aKeyThatWasBusyLongAgoStillGivesItsLatestRevisionsFirst() {
        Key busy = KEYS.get(0);
        store.commit(draft -> {
            for (int n = 0; n < 24_000; n++) {
                Head head = draft.head();
                Op op = put(n < 9000 ? busy : KEYS.get(1), n);
                draft.append(
                        LogRecord.encode(Transaction.chained(head.logHash(), head.index() + 1, 0, "", List.of(op))));
            }
        });
        RevisionPage page = history.revisions(new RevisionRequest(busy, null, null, 5000, false))
                .join();
        assertThat(page.items().stream().map(Revision::version).toList())
                .isEqualTo(LongStream.range(0, 5000).map(n -> 9000 - n).boxed().toList());
        assertThat(page.next()).isEqualTo(4000);
    }

    @Test
    void pagesThatHaveBegunOutlivePruningAndKeepTheirIndexes() {
        write(KEYS.stream().map(key -> put(key, 1)).toList());
        write(KEYS.stream().map(key -> put(key, 2)).toList());
        byte[] all = new byte[0];
        String listing =
                history.list(new ListRequest(all, 1, null, true), 1).join().cursor();
        String diff = history.diff(new DiffRequest(1, null, all, 1, null, true))
                .join()
                .cursor();
        write(KEYS.stream().map(key -> put(key, 3)).toList());
        store.prune(Long.MAX_VALUE, 0, 0, Long.MAX_VALUE);
        refused(ErrorCode.GONE, () -> history.read(KEYS, 1).join());

        Page rest = reads.list(new ListRequest(all, 100, listing, true)).join();
        assertThat(rest.index()).isEqualTo(1);
        assertThat(rest.items())
                .hasSize(KEYS.size() - 1)
                .allMatch(item -> new String(item.value(), UTF_8).equals("v1"));
        assertThat(history.diff(new DiffRequest(1, null, all, 100, diff, true))
                        .join()
                        .items())
                .hasSize(KEYS.size() - 1)
                .allMatch(item -> new String(item.after(), UTF_8).equals("v2"));

        refused(
                ErrorCode.BAD_REQUEST,
                () -> history.list(new ListRequest(all, 1, listing, true), 2).join());
        refused(
                ErrorCode.BAD_REQUEST,
                () -> reads.list(new ListRequest(all, 1, diff, true)).join());
        refused(
                ErrorCode.BAD_REQUEST,
                () -> history.diff(new DiffRequest(0, null, all, 1, diff, true)).join());
        refused(ErrorCode.BAD_REQUEST, () -> history.read(KEYS, 4).join());
    }

    @Test
    void aListingPausesWhileItPassesLaterKeys() {
        write(List.of(put(Key.of("z"), 0)));
        write(IntStream.range(0, 2000)
                .mapToObj(n -> put(Key.of("later/" + n), 0))
                .toList());
        var found = new ArrayList<Key>();
        try (View view = store.view()) {
            Key paused = new Past(view, 1).scan(new byte[0], null, 1000, row -> found.add(row.key()));
            assertThat(paused).isNotNull();
            assertThat(found).isEmpty();
            assertThat(new Past(view, 1).scan(new byte[0], paused, 5000, row -> found.add(row.key())))
                    .isNull();
        }
        assertThat(found).containsExactly(Key.of("z"));
    }

    private void checkRead(long at) {
        ReadResult result = history.read(KEYS, at).join();
        assertThat(result.index()).isEqualTo(at);
        assertThat(result.items().stream()
                        .map(item -> item == null
                                ? null
                                : new Held(item.version(), item.flags(), new String(item.value(), UTF_8)))
                        .toList())
                .isEqualTo(KEYS.stream().map(state(at)::get).toList());
    }

    private void checkList(long at, byte[] prefix) {
        var listed = new ArrayList<Map.Entry<Key, Held>>();
        String cursor = null;
        do {
            Page page =
                    history.list(new ListRequest(prefix, 3, cursor, true), at).join();
            assertThat(page.index()).isEqualTo(at);
            page.items().forEach(item -> listed.add(Map.entry(item.key(), Held.of(item.entry(), item.value()))));
            cursor = page.cursor();
        } while (cursor != null);
        assertThat(listed)
                .isEqualTo(state(at).entrySet().stream()
                        .filter(held -> held.getKey().startsWith(prefix))
                        .toList());
    }

    private void checkDiff(long from, long to, byte[] prefix) {
        var keys = new ArrayList<Key>();
        String cursor = null;
        do {
            DiffPage page = history.diff(new DiffRequest(from, to, prefix, 3, cursor, true))
                    .join();
            for (DiffPage.Shown item : page.items()) {
                Difference difference = item.difference();
                keys.add(difference.key());
                assertThat(Held.of(difference.before(), item.before()))
                        .isEqualTo(state(from).get(difference.key()));
                assertThat(Held.of(difference.after(), item.after()))
                        .isEqualTo(state(to).get(difference.key()));
            }
            cursor = page.cursor();
        } while (cursor != null);
        assertThat(keys).isEqualTo(differing(from, to, prefix));
    }

    private void checkRevisions(Key key, Long after, long at, int limit) {
        var found = new ArrayList<String>();
        for (Long next = at; next != null; ) {
            RevisionPage page = history.revisions(new RevisionRequest(key, after, next, limit, true))
                    .join();
            for (Revision item : page.items()) {
                assertThat(item.producer()).isEqualTo("producer-" + item.version());
                assertThat(item.timeMillis()).isEqualTo(item.version() * 1000);
                found.add(item.version() + " " + Held.of(item.entry(), item.value()));
            }
            next = page.next();
        }
        var expected = new ArrayList<String>();
        long floor = after == null ? store.ledger().historyFrom() : after;
        for (long index = at; index > floor; index--) {
            if (!Objects.equals(state(index).get(key), state(index - 1).get(key)))
                expected.add(index + " " + state(index).get(key));
        }
        Held oldest = state(floor).get(key);
        if (after == null && oldest != null) expected.add(oldest.version() + " " + oldest);
        assertThat(found).isEqualTo(expected);
    }

    private List<Key> compare(long from, byte[] prefix, Comparison.Effort effort) {
        var keys = new ArrayList<Key>();
        try (View view = store.view()) {
            var comparison = new Comparison(view, from, head(), prefix, effort);
            Key after = null;
            do after = comparison.scan(after, difference -> keys.add(difference.key()));
            while (after != null);
        }
        return keys;
    }

    private List<Key> differing(long from, long to, byte[] prefix) {
        Function<Held, String> contents = held -> held == null ? "absent" : held.flags() + " " + held.value();
        return Stream.concat(state(from).keySet().stream(), state(to).keySet().stream())
                .distinct()
                .filter(key -> key.startsWith(prefix)
                        && !contents.apply(state(from).get(key))
                                .equals(contents.apply(state(to).get(key))))
                .sorted()
                .toList();
    }

    private void exactOrGone(long earliest, Runnable check) {
        if (earliest >= store.ledger().historyFrom()) {
            check.run();
        } else {
            refused(ErrorCode.GONE, check);
            refusals++;
        }
    }

    private static void refused(ErrorCode code, Runnable question) {
        assertThatThrownBy(question::run)
                .cause()
                .isInstanceOfSatisfying(
                        CinnabarException.class,
                        refusal -> assertThat(refusal.code()).isEqualTo(code));
    }

    private void replaceWithCopy() {
        Copy copy = store.startCopy(store.head());
        try (View view = store.view()) {
            copy.add(view.page(null, true, 1 << 20));
        }
        store.finishCopy(copy);
        assertThat(store.ledger().historyFrom()).isEqualTo(head());
    }

    /** Mostly near the start of the history, where mistakes would be. */
    private long someIndex() {
        long first = store.ledger().historyFrom();
        long index = random.nextBoolean() ? first - 2 + random.nextInt(5) : random.nextLong(first, head() + 1);
        return Math.max(0, Math.min(head(), index));
    }

    private void writeSomething() {
        write(random.ints(1 + random.nextInt(3), 0, KEYS.size())
                .distinct()
                .mapToObj(KEYS::get)
                .map(this::someOp)
                .toList());
    }

    /** From so few values that keys often change back. */
    private Op someOp(Key key) {
        if (now().containsKey(key) && random.nextInt(3) == 0) return new Op.Delete(key);
        return Op.Put.of(key, ("v" + random.nextInt(2)).getBytes(UTF_8), random.nextInt(2), Entry.NO_DEADLINE);
    }

    private static Op put(Key key, int number) {
        return Op.Put.of(key, ("v" + number).getBytes(UTF_8), 0, Entry.NO_DEADLINE);
    }

    private void write(List<Op> ops) {
        long index = head() + 1;
        var transaction = Transaction.chained(store.head().logHash(), index, index * 1000, "producer-" + index, ops);
        store.commit(draft -> draft.append(LogRecord.encode(transaction)));
        var next = new TreeMap<>(now());
        for (Op op : ops) {
            if (op instanceof Op.Put put) next.put(op.key(), Held.of(put.entryAt(index), put.body()));
            else next.remove(op.key());
        }
        states.add(next);
    }

    private long head() {
        return states.size() - 1L;
    }

    private NavigableMap<Key, Held> now() {
        return state(head());
    }

    private NavigableMap<Key, Held> state(long index) {
        return states.get((int) index);
    }
}
