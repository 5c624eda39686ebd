package dev.cinnabar.replication.follow;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.chunk.Chunker;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.replication.wire.Answer;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.replication.wire.ValueMessage;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.state.ChunkTotals;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.channel.embedded.EmbeddedChannel;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An intake and its store, against an upstream that answers only when the test lets it. */
class IntakeTest {
    @TempDir
    Path temp;

    private final EmbeddedChannel near = new EmbeddedChannel();
    private final EmbeddedChannel far = new EmbeddedChannel();
    private final Map<ValueRef, byte[]> offered = new HashMap<>();
    private final List<ValueRef> asked = new ArrayList<>();
    private DataDirectory data;
    private Store store;
    private Intake intake;
    private Session upstream;
    private ChunkList list;
    /** A small write, a large one and a small one. */
    private final List<byte[]> log = new ArrayList<>();

    @BeforeEach
    void start() {
        open();
        store.create(DatabaseId.random());
        upstream = session(near);
        session(far);
        var value = new byte[3 << 20];
        new Random(1).nextBytes(value);
        var chunker = new Chunker(chunk -> offered.put(chunk.ref().valueRef(), chunk.bytes()));
        chunker.add(ByteBuffer.wrap(value));
        list = chunker.finish();
        Op small = Op.Put.of(Key.of("small"), new byte[1], 0, 0);
        Digest logHash = Digest.ZERO;
        for (Op op : List.of(small, Op.Put.of(Key.of("large"), list, 0, 0), small)) {
            var transaction = Transaction.chained(logHash, log.size() + 1, 0, "", List.of(op));
            log.add(LogRecord.encode(transaction).bytes());
            logHash = transaction.logHash();
        }
        intake.add(store.head(), log);
    }

    @AfterEach
    void stop() {
        near.finishAndReleaseAll();
        far.finishAndReleaseAll();
        close();
    }

    private void open() {
        data = DataDirectory.open(temp, Role.REPLICA);
        store = new Store(data, 1 << 20);
        intake = new Intake(store.contents(), () -> {}, new SimpleMeterRegistry());
    }

    private void close() {
        store.close();
        data.close();
    }

    private Session session(EmbeddedChannel channel) {
        var session = new Session(channel, Duration.ofMinutes(10), self -> new Session.Handler() {
            @Override
            public CompletableFuture<? extends Message> request(Message request) {
                List<ValueRef> refs = ((ValueMessage.Fetch) request).refs();
                asked.addAll(refs);
                return completedFuture(new ValueMessage.Values(refs.stream()
                        .<Answer>map(ref -> offered.containsKey(ref)
                                ? new Answer.Value(offered.get(ref), Tier.L3)
                                : Answer.Lacking.NOT_YET)
                        .toList()));
            }

            @Override
            public void notice(Message notice) {}

            @Override
            public void closed(String reason) {}
        });
        session.allowMessagesOf(ValueMessage.BYTES_MAX);
        return session;
    }

    private static void pass(EmbeddedChannel from, EmbeddedChannel to) {
        from.runPendingTasks();
        for (Object bytes = from.readOutbound(); bytes != null; bytes = from.readOutbound()) to.writeInbound(bytes);
    }

    /** Commits what there is to deliver. */
    private void deliver() {
        while (!intake.isEmpty()) {
            Intake.Delivery delivery = intake.next(upstream);
            if (delivery == null) return;
            store.commit(draft -> {
                delivery.chunks().accept(draft.chunks());
                delivery.records().forEach(draft::append);
            });
        }
    }

    private void roundTrip() {
        deliver();
        pass(near, far);
        pass(far, near);
        deliver();
    }

    @Test
    void aLargeValueWaitsForItsChunksAndARestartFetchesOnlyTheRest() {
        roundTrip();
        assertThat(store.head().index()).isEqualTo(1);
        assertThat(store.ledger().chunks().bytes()).isBetween(1L << 20, 2L << 20);
        List<ValueRef> stored = List.copyOf(asked);

        close();
        open();
        pass(near, far);
        asked.clear();
        intake.add(store.head(), log.subList(1, 3));
        roundTrip();

        assertThat(store.head().index()).isEqualTo(3);
        assertThat(asked).hasSize(list.chunks().size() - stored.size()).doesNotContainAnyElementsOf(stored);
    }

    @Test
    void aWrongChunkIsRefused() {
        offered.get(list.chunks().get(1).valueRef())[9] ^= 1;

        assertThatThrownBy(this::roundTrip).hasMessageContaining("it sent other bytes for chunk");
        assertThat(store.ledger().chunks()).isEqualTo(ChunkTotals.NONE);
    }

    @Test
    void anUpstreamThatLacksAChunkSaysSo() {
        offered.remove(list.chunks().get(1).valueRef());

        assertThatThrownBy(this::roundTrip).hasMessageContaining("it no longer keeps chunk");
        assertThat(store.head().index()).isEqualTo(1);
    }
}
