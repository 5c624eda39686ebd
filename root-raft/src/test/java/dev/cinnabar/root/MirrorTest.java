package dev.cinnabar.root;

import static dev.cinnabar.root.Requests.delete;
import static dev.cinnabar.root.Requests.put;
import static dev.cinnabar.root.Requests.write;
import static dev.cinnabar.root.TestMember.codeOf;
import static dev.cinnabar.root.TestMember.eventually;
import static dev.cinnabar.root.TestMember.patiently;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.StateDigest;
import dev.cinnabar.core.admin.Mirroring;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.core.rollout.RolloutOrder;
import dev.cinnabar.replication.mirror.Move;
import dev.cinnabar.replication.mirror.Offer;
import dev.cinnabar.replication.mirror.Standing;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.root.raft.SnapshotPolicy;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.StoredValue;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A root that is fed moves as a bridge would make them, also wrong ones. */
class MirrorTest {
    private static final long TIME = 1_700_000_000_000L;

    @TempDir
    Path temp;

    private final Map<Key, Row> rows = new TreeMap<>();
    private Head source = Head.empty(DatabaseId.random());

    @Test
    void aCopyGoesOnThroughTheLossOfItsLeaderAndReachesAMemberThatWasAway() {
        try (var cluster =
                new TestCluster(temp, new SnapshotPolicy(1, 1 << 20), "127.0.0.1", "127.0.0.1", "127.0.0.1")) {
            cluster.startAll();
            TestMember away = cluster.follower();
            TestMember first = cluster.leader();
            look(first);
            away.stop();
            commit(put("a", "1"), put("b", "1"), put("y", "1"), put("z", "1"));
            make(first, new Move.Begin(source));
            make(first, page(false, "a", "b"));
            assertThat(codeOf(first.reads().read(List.of(Key.of("y"))))).isEqualTo(ErrorCode.UNAVAILABLE);
            assertThat(codeOf(first.administration().backups().begin())).isEqualTo(ErrorCode.UNAVAILABLE);
            assertThat(codeOf(first.administration().mirroring().promote(0))).isEqualTo(ErrorCode.CONFLICT);

            // It still holds the database that the group began with.
            first.stop();
            cluster.start(away);
            TestMember second = cluster.leader();
            make(second, new Move.Records(List.of(commit(delete("a"), put("b", "2"), put("z", "2")))));
            eventually().until(() -> "copying".equals(away.status().details().get("mirror")));
            assertThat(codeOf(away.reads().read(List.of(Key.of("y"))))).isEqualTo(ErrorCode.UNAVAILABLE);
            make(second, page(true, "y", "z"));
            make(second, new Move.Beat(source.index(), TIME, 0, null));
            cluster.start(first);

            assertThat(cluster.awaitEqualHeads()).isEqualTo(source);
            for (TestMember member : cluster.members) {
                assertThat(Stream.of("a", "b", "y", "z").map(member::read)).containsExactly(null, "2", "1", "2");
                assertThat(member.status().logFrom()).isEqualTo(3);
            }
        }
    }

    @Test
    void onlyWhatContinuesTheLogInTurnIsTaken() {
        try (var root = new TestMember(temp, null)) {
            root.start(List.of());
            make(root, new Move.Begin(source));
            var first = new Move.Records(List.of(commit(put("a", "1"))));
            long turn = look(root).turn();
            assertThat(offer(root, turn, first).join().taken()).isTrue();
            assertThat(offer(root, turn, first).join().taken()).isFalse();

            var forked = LogRecord.encode(Transaction.chained(Digest.ZERO, 2, TIME, "", List.of(put("a", "2"))));
            for (Move wrong : List.of(
                    first,
                    new Move.Records(List.of(forked)),
                    page(true, "a"),
                    new Move.Beat(2, TIME, 0, null),
                    new Move.Begin(Head.empty(DatabaseId.random()))))
                assertThat(codeOf(offer(root, turn + 1, wrong))).as("%s", wrong).isEqualTo(ErrorCode.CONFLICT);
            assertThatThrownBy(() -> root.administration().mirroring().offer(new byte[9]))
                    .hasMessageContaining("bridge cluster --mirror");
            assertThat(root.status().head()).isEqualTo(source);
        }
    }

    @Test
    void aCopyThatLacksAKeyIsNeverServed() {
        try (var root = new TestMember(temp, null)) {
            root.start(List.of());
            commit(put("a", "1"), put("b", "1"));
            make(root, new Move.Begin(source));
            assertThatThrownBy(() -> make(root, page(true, "a"))).hasMessageContaining("state digest");
            assertThat(look(root).head().keys()).isZero();

            assertThat(make(root, page(true, "a", "b")).head()).isEqualTo(source);
        }
    }

    @Test
    void itExpiresNothingAndTakesNoWritesUntilItIsPromoted() {
        try (var root = new TestMember(temp, null)) {
            root.start(List.of());
            make(root, new Move.Begin(source));
            make(root, new Move.Records(List.of(commit(put("overdue", "1").until(TIME + 1)))));
            make(root, new Move.Beat(1, TIME, 0, null));
            root.stop();
            root.start(List.of());

            assertThat(codeOf(root.submit(write(put("a", "1"))))).isEqualTo(ErrorCode.CONFLICT);
            assertThat(codeOf(root.administration().rollout().order(new RolloutOrder.Hold(""))))
                    .isEqualTo(ErrorCode.CONFLICT);
            eventually()
                    .during(Duration.ofMillis(400))
                    .until(() -> source.equals(root.status().head()));
            assertThat(root.status().lagMillis())
                    .isGreaterThan(Duration.ofDays(1).toMillis());
            assertThat(root.status().problem()).contains("behind its source");

            Mirroring mirroring = root.administration().mirroring();
            assertThat(codeOf(mirroring.promote(2))).isEqualTo(ErrorCode.CONFLICT);
            assertThat(mirroring.promote(1).join())
                    .isEqualTo(new Mirroring.Promotion(source.database(), 1, true, false, TIME));
            eventually().until(() -> root.read("overdue") == null);
            assertThat(root.write(write(put("a", "1"))).index()).isEqualTo(3);
            assertThat(mirroring.promote(0).join())
                    .isEqualTo(new Mirroring.Promotion(source.database(), 1, false, false, TIME));
            assertThatThrownBy(() -> make(root, new Move.Begin(source))).hasMessageContaining("promoted at index 1");
        }
    }

    @Test
    void aConsistentReadWaitsForABeatThatWasAskedForAfterIt() {
        try (var root = new TestMember(temp, null)) {
            root.start(List.of());
            make(root, new Move.Begin(source));
            long before = make(root, new Move.Beat(0, TIME, 0, null)).turn();

            CompletableFuture<?> read = root.reads().awaitConsistent(Duration.ofMinutes(1));
            look(root);
            look(root);
            long after = make(root, new Move.Beat(0, TIME, before, null)).turn();
            eventually().during(Duration.ofMillis(100)).until(() -> !read.isDone());
            make(root, new Move.Beat(0, TIME, after, null));
            read.join();
        }
    }

    @Test
    void aRootThatHasBeenWrittenToDoesNotBecomeAMirror() {
        try (var root = new TestMember(temp, null)) {
            root.start(List.of());
            root.write(write(put("a", "1")));
            assertThatThrownBy(() -> make(root, new Move.Begin(source))).hasMessageContaining("only a new one");
            assertThat(codeOf(root.administration().mirroring().promote(0))).isEqualTo(ErrorCode.CONFLICT);
            assertThat(root.read("a")).isEqualTo("1");
        }
    }

    /** On the source. */
    private LogRecord commit(Op... ops) {
        var next = Transaction.chained(source.logHash(), source.index() + 1, TIME, "dns", List.of(ops));
        for (Op op : ops) {
            if (op instanceof Op.Put put)
                rows.put(
                        op.key(),
                        new Row(op.key(), put.entryAt(next.index()), new StoredValue(TIME, "dns", put.body(), false)));
            else rows.remove(op.key());
        }
        StateDigest digest = StateDigest.EMPTY;
        for (Row row : rows.values()) digest = digest.plus(row.key(), row.entry());
        source = new Head(source.database(), next.index(), TIME, next.logHash(), digest, rows.size());
        return LogRecord.encode(next);
    }

    private Move page(boolean last, String... keys) {
        return new Move.Rows(new LogMessage.Rows(
                source, last, Stream.of(keys).map(Key::of).map(rows::get).toList()));
    }

    /** Repeats the offer through an election, which its turn makes safe. */
    private static Standing make(TestMember root, Move move) {
        long turn = look(root).turn();
        Standing after = patiently(() -> offer(root, turn, move).join());
        assertThat(after.turn()).isEqualTo(turn + 1);
        return after;
    }

    private static Standing look(TestMember root) {
        return patiently(() -> offer(root, 0, new Move.Look()).join());
    }

    private static CompletableFuture<Standing> offer(TestMember root, long turn, Move move) {
        return root.administration()
                .mirroring()
                .offer(new Offer(turn, move).encode())
                .thenApply(Standing::decode);
    }
}
