package dev.cinnabar.replication.serve;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.replication.net.Allowance;
import dev.cinnabar.replication.wire.CountMessage;
import dev.cinnabar.replication.wire.FarEnd;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BulkReadsTest {
    private static final int MIB = 1 << 20;
    private static final Message PAGE = new CountMessage.Offer(1, new byte[MIB]);

    private final Allowance allowance = new Allowance(MIB / 2);
    private final BulkReads reads = new BulkReads();
    private final List<CompletableFuture<Message>> begun = new ArrayList<>();

    private CompletableFuture<Message> read() {
        var read = new CompletableFuture<Message>();
        begun.add(read);
        return read;
    }

    private FarEnd peerAsking(int times) {
        var peer = new FarEnd(allowance);
        BulkReads.Line line = reads.lineOf(peer.session);
        peer.service = request -> line.add(BulkReads.Asker.REQUEST, this::read);
        for (int i = 0; i < times; i++) peer.ask(new Message.Ping());
        return peer;
    }

    @Test
    void aPeerGetsNoMoreUntilItHasReadTheLast() {
        FarEnd peer = peerAsking(100);
        assertThat(begun).hasSize(1);
        begun.get(0).complete(new Message.Done());
        peer.pass(1);
        assertThat(begun).hasSize(1);

        assertThat(peer.read()).hasSize(1);
        assertThat(begun).hasSize(2);
    }

    @Test
    void onlyAFewAreUnderWayAndOneWhoHasLeftPassesItsTurnOn() {
        List<FarEnd> peers = Stream.generate(() -> peerAsking(2)).limit(20).toList();
        assertThat(begun).hasSize(BulkReads.UNDER_WAY_MAX);

        peers.get(BulkReads.UNDER_WAY_MAX).hangUp();
        begun.get(0).complete(new Message.Done());
        peers.forEach(peer -> peer.pass(0));
        assertThat(begun).hasSize(BulkReads.UNDER_WAY_MAX + 1);
    }

    @Test
    void aReadWaitsForRoomWhichAPeerThatDoesNotReadSoonLoses() {
        FarEnd deaf = peerAsking(1);
        begun.get(0).complete(PAGE);
        deaf.pass(0);
        FarEnd next = peerAsking(1);
        next.pass(1);
        assertThat(begun).hasSize(1);

        deaf.pass(3);
        next.pass(0.1);
        assertThat(begun).hasSize(2);
    }

    @Test
    void aTurnGoesToTheReadThatIsStillAwaited() {
        List<FarEnd> first = Stream.generate(() -> peerAsking(1))
                .limit(BulkReads.UNDER_WAY_MAX)
                .toList();
        FarEnd late = peerAsking(1);
        late.pass(LogMessage.READ_TIMEOUT.toSeconds() + 1.0);
        late.ask(new Message.Ping());

        begun.get(0).complete(new Message.Done());
        first.get(0).pass(0);
        late.pass(0);
        begun.get(BulkReads.UNDER_WAY_MAX).complete(new Message.Done());
        late.pass(0);

        assertThat(late.read())
                .satisfiesExactly(
                        givenUp -> assertThat(givenUp).hasFieldOrPropertyWithValue("code", ErrorCode.OVERLOADED),
                        awaited -> assertThat(awaited).isEqualTo(new Message.Done()));
        assertThat(begun).hasSize(BulkReads.UNDER_WAY_MAX + 1);
    }

    @Test
    void aSubscriptionKeepsItsTurnHoweverLongItWaits() {
        List<FarEnd> first = Stream.generate(() -> peerAsking(1))
                .limit(BulkReads.UNDER_WAY_MAX)
                .toList();
        var late = new FarEnd(allowance);
        var batch = reads.lineOf(late.session).add(BulkReads.Asker.SUBSCRIPTION, this::read);
        late.pass(LogMessage.READ_TIMEOUT.toSeconds() + 1.0);

        begun.get(0).complete(new Message.Done());
        first.get(0).pass(0);
        late.pass(0);

        assertThat(batch).isNotDone();
        assertThat(begun).hasSize(BulkReads.UNDER_WAY_MAX + 1);
    }

    @Test
    void aCancelledReadIsNeverBegun() {
        var peer = new FarEnd(allowance);
        reads.lineOf(peer.session).add(BulkReads.Asker.REQUEST, this::read).cancel(false);
        peer.pass(1);
        assertThat(begun).isEmpty();
    }
}
