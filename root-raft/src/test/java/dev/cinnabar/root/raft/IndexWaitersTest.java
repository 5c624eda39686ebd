package dev.cinnabar.root.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class IndexWaitersTest {
    private final IndexWaiters waiters = new IndexWaiters("stopping");

    private static void assertFailed(CompletableFuture<Long> index, ErrorCode code, String why) {
        assertThatThrownBy(() -> index.getNow(0L))
                .hasMessageContaining(why)
                .matches(failure -> CinnabarException.hasCode(failure, code));
    }

    @Test
    void aTurnAnswersOnlyThoseWhoAskedBeforeItBegan() {
        CompletableFuture<Long> before = waiters.add(4, 0);
        CompletableFuture<Long> during = waiters.add(5, 0);

        assertThat(waiters.takeBefore(5)).containsExactly(before);
        assertThat(waiters.takeBefore(6)).containsExactly(during);
        assertThat(waiters.isEmpty()).isTrue();
    }

    @Test
    void onlyTheOverdueFail() {
        CompletableFuture<Long> early = waiters.add(0, 10);
        CompletableFuture<Long> late = waiters.add(0, 11);
        waiters.failOverdue(Duration.ofNanos(100), 110, "no majority");

        assertFailed(early, ErrorCode.UNAVAILABLE, "no majority");
        assertThat(late).isNotDone();
    }

    @Test
    void oneTooManyIsRefusedUntilThereIsRoom() {
        for (int i = 0; i < IndexWaiters.WAITERS_MAX; i++) waiters.add(0, 0);

        assertFailed(waiters.add(0, 0), ErrorCode.OVERLOADED, "too many");
        assertThat(waiters.takeBefore(1)).hasSize(IndexWaiters.WAITERS_MAX);
        assertThat(waiters.add(1, 0)).isNotDone();
    }

    @Test
    void closingFailsThoseWhoWaitAndThoseWhoComeLater() {
        CompletableFuture<Long> waiting = waiters.add(0, 0);
        waiters.close();

        assertFailed(waiting, ErrorCode.UNAVAILABLE, "stopping");
        assertFailed(waiters.add(0, 0), ErrorCode.UNAVAILABLE, "stopping");
    }
}
