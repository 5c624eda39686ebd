package dev.cinnabar.replication.fetch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.store.RealMachine;
import java.time.Duration;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;

class TurnsTest {
    @Test
    void turnsComeInOrderAndTheQueueIsBounded() {
        var turns = new Turns(new RealMachine(), 1, 2, Duration.ofMinutes(1));
        assertThat(turns.take()).isCompleted();
        var second = turns.take();
        var third = turns.take();
        assertThat(turns.take()).isCompletedExceptionally();

        turns.give();
        assertThat(second).isCompleted();
        assertThat(third).isNotDone();
    }

    @Test
    void oneWhoHasGivenUpIsPassedOver() {
        var turns = new Turns(new RealMachine(), 1, 2, Duration.ofMillis(1));
        assertThat(turns.take()).isCompleted();
        assertThatThrownBy(turns.take()::join).hasCauseInstanceOf(TimeoutException.class);

        turns.give();
        assertThat(turns.take()).isCompleted();
    }
}
