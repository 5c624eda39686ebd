package dev.cinnabar.replication.wire;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.replication.net.Allowance;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Slow and greedy peers, at a port that has a megabyte for all of them. */
class SessionTest {
    private static final int MIB = 1 << 20;
    private static final Message LARGE = new LogMessage.Batch(1, List.of(new byte[2 * MIB]));
    private static final Message DONE = new Message.Done();

    private final Allowance allowance = new Allowance(MIB);
    private final FarEnd greedy = new FarEnd(allowance);
    private final FarEnd other = new FarEnd(allowance);

    private static Message fetchOf(int bytes) {
        return new ValueMessage.Fetch(true, List.of(new ValueRef(Key.of("k"), 1, bytes, 0)));
    }

    private static ByteBuf startOfLarge(int bytes) {
        return Frames.encode(Frames.REQUEST, 1, LARGE).writerIndex(bytes);
    }

    private static boolean isOverloaded(Message reply) {
        return reply instanceof Message.Failure failure && failure.code() == ErrorCode.OVERLOADED;
    }

    @Test
    void aMessageWithoutRoomIsRefusedAndTheConnectionGoesOn() {
        greedy.send(startOfLarge(MIB + MIB / 8));
        other.service = request -> completedFuture(DONE);

        other.ask(LARGE);
        assertThat(other.read()).singleElement().matches(SessionTest::isOverloaded);
        other.ask(new CountMessage.Offer(1, new byte[10_000]));
        assertThat(other.read()).containsExactly(DONE);
        assertThat(allowance.heldBytes()).isLessThan(2 * MIB);
    }

    @Test
    void aPeerThatTricklesAMessageIsDroppedAfterThirtySeconds() {
        ByteBuf frames = startOfLarge(MIB);
        greedy.send(frames.readRetainedSlice(MIB / 2 + 100));
        greedy.pass(29);
        greedy.send(frames.readRetainedSlice(1));
        assertThat(greedy.closedBecause).isNull();

        greedy.pass(2);
        assertThat(greedy.closedBecause).contains("middle of a message");
        assertThat(allowance.heldBytes()).isZero();
        frames.release();
    }

    @Test
    void whileThePortIsFullThoseWhoHoldItUpHaveTwoSeconds() {
        greedy.session.send(LARGE);
        other.session.send(DONE);
        greedy.pass(2);
        other.pass(10);
        assertThat(greedy.closedBecause).isNull();

        greedy.pass(1);
        assertThat(greedy.closedBecause).contains("stopped reading");
        assertThat(other.closedBecause).isNull();
        assertThat(allowance.heldBytes()).isZero();
    }

    @Test
    void aPeerThatKeepsReadingALongMessageIsNotDropped() {
        greedy.session.send(LARGE);
        var read = new ArrayList<Message>();
        for (int piece = 0; piece < 9; piece++) {
            greedy.pass(1.5);
            read.addAll(greedy.read(1));
        }
        assertThat(read).hasSize(1);
        assertThat(greedy.closedBecause).isNull();
        assertThat(allowance.heldBytes()).isZero();
    }

    @Test
    void valuesArePaidForBeforeTheyAreRead() {
        var disk = new CompletableFuture<Message>();
        greedy.service = request -> disk;
        other.service = request -> completedFuture(DONE);
        for (int i = 0; i < 5; i++) greedy.ask(fetchOf(MIB * 3 / 4));
        assertThat(greedy.read()).hasSize(3).allMatch(SessionTest::isOverloaded);

        other.ask(fetchOf(MIB));
        assertThat(other.read()).singleElement().matches(SessionTest::isOverloaded);
        other.ask(fetchOf(50_000));
        assertThat(other.read()).containsExactly(DONE);

        disk.complete(DONE);
        assertThat(greedy.read()).containsExactly(DONE, DONE);
        assertThat(allowance.heldBytes()).isZero();
    }

    @Test
    void requestsThatWaitAndRefusalsThatAreNotReadAreBoundedToo() {
        for (int i = 0; i < 2000; i++) greedy.ask(new CountMessage.Offer(1, new byte[1000]));

        assertThat(greedy.closedBecause).contains("reads no replies");
        assertThat(allowance.heldBytes()).isLessThan(3 * MIB);
    }

    @Test
    void whatIsSentToManyIsNotCountedForEach() {
        ByteBuf encoded = Frames.notice(LARGE);
        greedy.session.send(encoded);
        other.session.send(encoded);
        encoded.release();

        assertThat(allowance.heldBytes()).isZero();
        assertThat(greedy.read()).hasSize(1);
        assertThat(other.read()).hasSize(1);
    }
}
