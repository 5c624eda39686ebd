package dev.cinnabar.root.state;

import static dev.cinnabar.root.Requests.delete;
import static dev.cinnabar.root.Requests.put;
import static dev.cinnabar.root.Requests.write;
import static dev.cinnabar.root.Requests.writeIf;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.admin.Positions;
import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.admin.Producers;
import dev.cinnabar.core.admin.Quota;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.Expiry;
import dev.cinnabar.core.write.PositionMove;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.root.WholeValues;
import dev.cinnabar.root.producer.Account;
import dev.cinnabar.root.producer.Token;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.state.View;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ExecutionTest {
    private static final Account DNS = new Account(
            new Producer("dns", new Prefixes(List.of("dns/".getBytes(UTF_8))), Quota.NONE), Token.hash("first"));

    private final List<Outcome> outcomes = new ArrayList<>();
    private DataDirectory data;
    private Store store;
    private Applier applier;
    private long lastIndex;
    private Moment now = new Moment(1_000_000, 1000);

    @BeforeEach
    void createDatabase(@TempDir Path directory) {
        data = DataDirectory.open(directory, Role.ROOT);
        store = new Store(data, 4 << 20);
        restart();
        applier.add(new Position(++lastIndex, 1), EntryCodec.encode(new RaftEntry.Create(DatabaseId.random())));
        run(new Command.PutProducer(DNS, Producers.Precondition.NONE));
    }

    @AfterEach
    void close() {
        store.close();
        data.close();
    }

    @Test
    void oneForbiddenKeyInAnOpOrAConditionChangesNothing() {
        assertThat(codeOf(run(write(put("dns/a", "1"), delete("waf/a")).by(DNS.author(), ""))))
                .isEqualTo(ErrorCode.FORBIDDEN);
        assertThat(codeOf(run(writeIf("waf/a", 0, put("dns/a", "1")).by(DNS.author(), ""))))
                .isEqualTo(ErrorCode.FORBIDDEN);
        assertThat(store.head().index()).isZero();

        run(write(put("dns/a", "1")).by(DNS.author(), ""));
        run(write(put("waf/a", "1")).by(Author.ADMIN, ""));
        assertThat(producersInLog()).containsExactly("dns", "admin");
    }

    @Test
    void aWriteThatIsOrderedAfterARotationIsRefused() {
        run(new Command.RotateToken("dns", Token.hash("second")));
        restart();
        assertThat(codeOf(run(write(put("dns/a", "1")).by(DNS.author(), "")))).isEqualTo(ErrorCode.UNAUTHORIZED);
    }

    @Test
    void aRepeatGetsTheFirstAnswerUntilItsReceiptExpires() {
        WriteRequest once = write(put("dns/a", "1")).by(DNS.author(), "k");
        Outcome first = run(once);
        run(write(put("dns/a", "2")));
        restart();
        assertThat(run(once)).isEqualTo(first);
        assertThat(store.head().index()).isEqualTo(2);
        assertThat(codeOf(run(write(put("dns/a", "3")).by(DNS.author(), "k")))).isEqualTo(ErrorCode.CONFLICT);

        pass(Receipt.LIFETIME.toMillis() - 1);
        assertThat(due()).isNull();
        pass(1);
        run(due());
        assertThat(due()).isNull();
        assertThat(((Outcome.Done) run(once)).result().index()).isEqualTo(3);
    }

    @Test
    void idempotencyKeysAreEachAuthorsOwnAndKeepAFailedCondition() {
        WriteRequest early = writeIf("dns/a", 1, put("dns/b", "1")).by(DNS.author(), "k");
        assertThat(codeOf(run(early))).isEqualTo(ErrorCode.CONDITION_FAILED);
        assertThat(run(write(put("dns/a", "1")).by(Author.ADMIN, "k"))).isInstanceOf(Outcome.Done.class);
        assertThat(codeOf(run(early))).isEqualTo(ErrorCode.CONDITION_FAILED);
    }

    @Test
    void aKeyIsDueByTheSteadyClockAndItsDeleteIsLogged() {
        run(lasting("a", 5000));
        now = new Moment(now.wallMillis() + 3_600_000, now.steadyMillis() + 4999);
        run(write(put("b", "1")));
        restart();
        assertThat(due()).isNull();
        pass(1);
        run(due());
        assertThat(store.head().keys()).isEqualTo(1);
        assertThat(producersInLog()).endsWith(Author.EXPIRY_NAME);
        assertThat(due()).isNull();
    }

    @Test
    void aRenewalThatOvertakesTheExpirySavesTheKey() {
        run(lasting("renewed", 1000));
        run(lasting("cleared", 1000));
        pass(1000);
        Command.Expire proposed = due();
        assertThat(proposed.keys()).hasSize(2);
        run(lasting("renewed", 1000));
        run(write(put("cleared", "v")));
        run(proposed);
        assertThat(store.head().keys()).isEqualTo(2);
        assertThat(due()).isNull();

        pass(1000);
        assertThat(due().keys()).extracting(Condition::key).containsExactly(Key.of("renewed"));
    }

    @Test
    void manyKeysExpireInBoundedSteps() {
        for (int i = 0; i < 2500; i++) run(lasting("key/" + i, 1));
        pass(1);
        assertThat(due().isFull()).isTrue();
        run(due());
        run(due());
        assertThat(store.head().keys()).isZero();
    }

    @Test
    void chunksCountOnlyWhileAnUploadOrALiveValueHasThem() {
        var chunks = new ArrayList<Chunk>();
        var value = new byte[2 << 20];
        new Random(1).nextBytes(value);
        ChunkList list = WholeValues.split(value, chunks::add);
        Key key = Key.of("dns/large");
        WriteRequest once = write(Op.Put.of(key, list, 0, 0)).by(DNS.author(), "k");
        var named = new Command.Stage(2, DNS.author(), key, List.of(), list.chunks());
        var sent = new Command.Stage(1, DNS.author(), key, chunks, List.of());
        assertThat(codeOf(run(named))).isEqualTo(ErrorCode.GONE);

        run(sent);
        restart();
        pass(Stagings.IDLE_MAX.toMillis() - 1);
        assertThat(lostUploads()).isEmpty();
        pass(1);
        run(new Command.Unstage(lostUploads()));
        assertThat(lostUploads()).isEmpty();
        assertThat(codeOf(run(once))).isEqualTo(ErrorCode.UNAVAILABLE);

        run(sent);
        assertThat(run(once).resultOrThrow().changed()).isTrue();
        assertThat(run(named)).isInstanceOf(Outcome.Done.class);
        run(new Command.Unstage(List.of(1L, 2L)));
        run(write(delete("dns/large")));
        // This member still has them in its history, but another may not.
        assertThat(codeOf(run(named))).isEqualTo(ErrorCode.GONE);
        assertThat(run(once).resultOrThrow().index()).isEqualTo(1);
    }

    @Test
    void aPositionMovesWithItsOpsOrNotAtAll() {
        run(moving("", "1", put("a", "1")));
        assertThat(codeOf(run(moving("", "2", put("a", "stale"))))).isEqualTo(ErrorCode.CONDITION_FAILED);
        assertThat(codeOf(run(writeIf("a", 0, put("a", "2")).moving(new PositionMove("kt", "1", "2")))))
                .isEqualTo(ErrorCode.CONDITION_FAILED);
        assertThat(run(moving("1", "3", put("a", "1"))).resultOrThrow().changed())
                .isFalse();
        restart();
        assertThat(applier.positions()).containsExactly(new Positions.Held("kt", "3", "", now.wallMillis()));
        assertThat(store.head().index()).isEqualTo(1);

        run(write().moving(PositionMove.removing("kt")));
        assertThat(applier.positions()).isEmpty();
    }

    @Test
    void aProducerMovesOnlyItsOwnPositions() {
        run(moving("", "1").by(DNS.author(), ""));
        run(moving("1", "2").by(Author.ADMIN, ""));
        assertThat(codeOf(run(moving("2", "3", put("waf/a", "1")).by(DNS.author(), ""))))
                .isEqualTo(ErrorCode.FORBIDDEN);
        run(moving("2", "").by(DNS.author(), "")).resultOrThrow();

        run(moving("", "1").by(Author.ADMIN, ""));
        assertThat(codeOf(run(moving("1", "2").by(DNS.author(), "")))).isEqualTo(ErrorCode.FORBIDDEN);
    }

    @Test
    void positionsAreLimitedInNumber() {
        for (int i = 1; i < Positions.COUNT_MAX; i++) run(write().moving(new PositionMove("p" + i, "", "1")));
        run(moving("", "1"));
        assertThat(codeOf(run(write().moving(new PositionMove("more", "", "1")))))
                .isEqualTo(ErrorCode.TOO_LARGE);
        run(moving("1", "2")).resultOrThrow();
        restart();
        assertThat(applier.positions()).hasSize(Positions.COUNT_MAX);
    }

    private static WriteRequest moving(String from, String to, Op... ops) {
        return write(ops).moving(new PositionMove("kt", from, to));
    }

    private List<Long> lostUploads() {
        try (View view = store.view()) {
            return Stagings.due(view, now.steadyMillis());
        }
    }

    private static WriteRequest lasting(String key, long millis) {
        return write(put(key, "v")).expiring(Map.of(Key.of(key), new Expiry.After(Duration.ofMillis(millis))));
    }

    private void pass(long millis) {
        now = new Moment(now.wallMillis() + millis, now.steadyMillis() + millis);
    }

    private Command.Expire due() {
        return applier.timetable().due(now.steadyMillis());
    }

    private void restart() {
        applier = new Applier(store, (id, results) -> outcomes.addAll(results));
    }

    private Outcome run(WriteRequest request) {
        return run(new Command.Write(request));
    }

    private Outcome run(Command command) {
        applier.add(
                new Position(++lastIndex, 1), EntryCodec.encode(new RaftEntry.Batch(lastIndex, now, List.of(command))));
        applier.flush();
        return outcomes.remove(0);
    }

    private List<String> producersInLog() {
        try (View view = store.view()) {
            return view.logAfter(0, 1 << 20).stream()
                    .map(record -> LogRecord.decode(record).transaction().producer())
                    .toList();
        }
    }

    private static ErrorCode codeOf(Outcome outcome) {
        return ((Outcome.Refused) outcome).code();
    }
}
