package dev.cinnabar.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.client.CinnabarClientException.Code;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class AttemptsTest {
    private static final long SECOND = 1_000_000_000;

    @Test
    void silentAddressesTakeTurnsWithGrowingPatienceUntilTheDeadline() {
        var attempts = new Attempts(3, 0, 30 * SECOND, 0);
        List<String> turns = new ArrayList<>();
        long now = 0;
        for (Attempts.Next next = attempts.next(now); next != null; next = attempts.next(now)) {
            turns.add(next.address() + " for " + (next.untilNanos() - next.atNanos()) / SECOND);
            now = next.untilNanos();
            attempts.failed(next.address(), failure("unavailable", 0), now, 0.5);
        }
        assertThat(turns).startsWith("0 for 2", "1 for 2", "2 for 2", "0 for 4", "1 for 4", "2 for 4");
        assertThat(now).isLessThanOrEqualTo(30 * SECOND);
    }

    @Test
    void aLargeWriteHasTimeToBeSent() {
        assertThat(new Attempts(3, 0, 30 * SECOND, 25 << 20).next(0)).isEqualTo(new Attempts.Next(0, 0, 8 * SECOND));
    }

    @Test
    void retryAfterHoldsBackOneAddressButAQuotaAll() {
        var attempts = new Attempts(2, 0, 10 * SECOND, 0);
        attempts.failed(0, failure("overloaded", 3), 0, 0);
        assertThat(attempts.next(0)).isEqualTo(new Attempts.Next(1, 0, 2 * SECOND));
        attempts.failed(1, failure("over_quota", 5), 0, 0);
        assertThat(attempts.next(0).atNanos()).isGreaterThan(5 * SECOND);
        attempts.failed(0, failure("over_quota", 5), 6 * SECOND, 0);
        assertThat(attempts.next(6 * SECOND)).isNull();
        assertThat(attempts.verdict().code).isEqualTo(Code.OVER_QUOTA);
    }

    @Test
    void lostHistoryIsReportedOnceEveryAddressHasBeenAsked() {
        var attempts = new Attempts(2, 0, 10 * SECOND, 0);
        attempts.failed(0, failure("gone", 0), 0, 0);
        assertThat(attempts.next(0).address()).isOne();
        attempts.failed(1, failure("unavailable", 0), 0, 0);
        assertThat(attempts.next(0)).isNull();
        assertThat(attempts.verdict().code).isEqualTo(Code.GONE);
    }

    private static Failure failure(String error, long retryAfterSeconds) {
        return Failure.answered(error, error, retryAfterSeconds * SECOND, null);
    }
}
