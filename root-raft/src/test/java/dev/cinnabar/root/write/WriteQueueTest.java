package dev.cinnabar.root.write;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Address;
import dev.cinnabar.root.Requests;
import dev.cinnabar.root.raft.Leader;
import dev.cinnabar.root.state.Command;
import dev.cinnabar.root.write.WriteQueue.Flight;
import dev.cinnabar.root.write.WriteQueue.Write;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class WriteQueueTest {
    private static final Leader LEADER = new Leader(new Address.Tcp("127.0.0.1", 1), 1, true);
    private static final long SECOND = 1_000_000_000;

    private WriteQueue queue = led(Duration.ZERO);

    @Test
    void anIdleQueueSendsAtOnceAndABusyOneGathers() {
        Write first = offer(10, 0);
        Flight flight = queue.depart(0);
        assertThat(flight.writes()).containsExactly(first);

        List<Write> later = List.of(offer(10, 1), offer(10, 2));
        assertThat(queue.depart(3)).isNull();
        assertThat(queue.land(flight.id())).containsExactly(first);
        assertThat(queue.depart(4).writes()).isEqualTo(later);
    }

    @Test
    void aWindowRunsFromTheOldestWriteUnlessTheBatchIsFull() {
        queue = led(Duration.ofNanos(500));
        offer(10, 0);
        offer(10, 400);
        assertThat(queue.nanosUntilDeparture(400)).isEqualTo(100);
        assertThat(queue.depart(499)).isNull();
        assertThat(queue.depart(500).writes()).hasSize(2);

        Write large = offer(1 << 20, 501);
        assertThat(queue.depart(501).writes()).containsExactly(large);
    }

    @Test
    void isBoundedInCountAndBytesUntilWritesAreAnswered() {
        offer((int) WriteQueue.BYTES_MAX, 0);
        Flight flight = queue.depart(0);
        assertThat(queue.offer(write(1, 0))).isFalse();

        queue.land(flight.id());
        for (int i = 0; i < WriteQueue.WRITES_MAX; i++) offer(1, 0);
        assertThat(queue.offer(write(1, 0))).isFalse();
    }

    @Test
    void aRefusedBatchGoesAgainInOrderUnderANewId() {
        Write first = offer(10, 0);
        Flight refused = queue.depart(0);
        Write second = offer(10, 1);
        queue.turnBack(refused.id(), 2);

        assertThat(queue.depart(2)).isNull();
        assertThat(queue.depart(SECOND).writes()).containsExactly(first, second);
        assertThat(queue.land(refused.id())).isEmpty();
    }

    @Test
    void aNewLeaderEndsOnlyWhatWasSentToTheOld() {
        Write sent = offer(10, 0);
        Flight flight = queue.depart(0);
        Write unsent = offer(10, 0);

        assertThat(queue.follow(new Leader(LEADER.address(), 2, true), 1)).containsExactly(sent);
        queue.turnBack(flight.id(), 1);
        assertThat(queue.depart(1).writes()).containsExactly(unsent);
    }

    @Test
    void aLeaderMayBeOutOfSightForAWhile() {
        Write sent = offer(10, 0);
        queue.depart(0);
        assertThat(queue.follow(null, 6 * SECOND)).isEmpty();
        assertThat(queue.expireFlights(7 * SECOND)).isEmpty();
        assertThat(queue.follow(LEADER, 7 * SECOND)).isEmpty();

        queue.follow(null, 8 * SECOND);
        assertThat(queue.expireFlights(8 * SECOND + Leader.WAIT.toNanos())).containsExactly(sent);
        offer(10, 14 * SECOND);
        assertThat(queue.depart(14 * SECOND)).isNull();
    }

    @Test
    void everyWaitEnds() {
        long leaderWait = Leader.WAIT.toNanos();
        long commitWait = WriteQueue.COMMIT_WAIT.toNanos();
        Write sent = offer(10, 0);
        queue.depart(0);
        Write queued = offer(10, 0);
        assertThat(queue.expireWaiting(leaderWait)).isEmpty();
        assertThat(queue.expireFlights(leaderWait)).isEmpty();
        assertThat(queue.expireWaiting(commitWait)).containsExactly(queued);
        assertThat(queue.expireFlights(commitWait)).containsExactly(sent);

        queue.follow(null, commitWait);
        Write leaderless = offer(10, commitWait);
        assertThat(queue.expireWaiting(commitWait + leaderWait)).containsExactly(leaderless);
        assertThat(queue.size()).isZero();
    }

    private static WriteQueue led(Duration window) {
        var queue = new WriteQueue(window, 0);
        queue.follow(LEADER, 0);
        return queue;
    }

    private Write offer(int bytes, long now) {
        Write write = write(bytes, now);
        assertThat(queue.offer(write)).isTrue();
        return write;
    }

    private static Write write(int bytes, long now) {
        return new Write(new Command.Write(Requests.write()), bytes, now, new CompletableFuture<>());
    }
}
