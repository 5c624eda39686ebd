package dev.cinnabar.client;

import dev.cinnabar.client.CinnabarClientException.Code;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Decides, for one call, which address is tried next, when, and for how long. It is told the time and does no I/O. */
final class Attempts {
    private static final long BACKOFF_FIRST_NANOS = TimeUnit.MILLISECONDS.toNanos(25);
    private static final long BACKOFF_MAX_NANOS = TimeUnit.SECONDS.toNanos(1);
    /** How long a silent node holds up the first round. It doubles each round, so a slow request gets its time. */
    private static final long PATIENCE_FIRST_NANOS = TimeUnit.SECONDS.toNanos(2);

    /** A large write is given a second more for this many bytes, or it would be begun again and again. */
    private static final long BYTES_PER_SECOND_MIN = 4 << 20;

    record Next(int address, long atNanos, long untilNanos) {}

    private final long deadlineNanos;
    private final long firstPatienceNanos;
    private final long[] notBeforeNanos;
    private final int[] tries;
    private final @Nullable Failure[] failures;

    /** Addresses are numbered from 0, the most preferred first. */
    Attempts(int addresses, long nowNanos, long deadlineNanos, long sentBytes) {
        this.firstPatienceNanos = PATIENCE_FIRST_NANOS + TimeUnit.SECONDS.toNanos(sentBytes / BYTES_PER_SECOND_MIN);
        this.deadlineNanos = deadlineNanos;
        this.notBeforeNanos = new long[addresses];
        this.tries = new int[addresses];
        this.failures = new Failure[addresses];
        Arrays.fill(notBeforeNanos, nowNanos);
    }

    /** Null if the call should give up. */
    @Nullable
    Next next(long nowNanos) {
        int chosen = -1;
        int open = 0;
        boolean lostHistory = false;
        for (int address = 0; address < tries.length; address++) {
            Failure failure = failures[address];
            if (failure != null && failure.lostHistory()) lostHistory = true;
            if (failure != null && failure.remedy != Failure.Remedy.RETRY) continue;
            open++;
            if (chosen < 0 || notBeforeNanos[address] - notBeforeNanos[chosen] < 0) chosen = address;
        }
        // Listing again at a node that works beats waiting for a dead one that might have the history.
        if (chosen < 0 || (lostHistory && tries[chosen] > 0)) return null;
        long atNanos = nowNanos + Math.max(0, notBeforeNanos[chosen] - nowNanos);
        long leftNanos = deadlineNanos - atNanos;
        if (leftNanos <= 0) return null;
        long patienceNanos = firstPatienceNanos << Math.min(tries[chosen], 10);
        // Half of what is left stays for the others, until it is too little to be worth sharing.
        boolean alone = open == 1 || leftNanos < 2 * BACKOFF_FIRST_NANOS;
        return new Next(chosen, atNanos, atNanos + (alone ? leftNanos : Math.min(patienceNanos, leftNanos / 2)));
    }

    /** {@code jitter}, from 0 to 1, keeps a fleet of clients from coming back in step. */
    void failed(int address, Failure failure, long nowNanos, double jitter) {
        long backoffNanos = Math.min(BACKOFF_FIRST_NANOS << Math.min(tries[address], 10), BACKOFF_MAX_NANOS);
        long notBefore = nowNanos + failure.retryAfterNanos + (long) (backoffNanos * (1 + jitter) / 2);
        tries[address]++;
        failures[address] = failure;
        // A quota is the producer's, so every member would say the same.
        if (failure.code == Code.OVER_QUOTA) Arrays.fill(notBeforeNanos, notBefore);
        else notBeforeNanos[address] = notBefore;
    }

    /** The failure that tells the caller most, in the words of every address. */
    Failure verdict() {
        List<Failure> all = Arrays.stream(failures).filter(Objects::nonNull).toList();
        String each = all.stream().map(Failure::why).collect(Collectors.joining("; "));
        return all.stream()
                .min(Comparator.comparingInt(Attempts::rank))
                .map(failure -> failure.saying(each))
                .orElseGet(() -> new Failure(Code.UNAVAILABLE, Failure.Remedy.RETRY, "the call ran out of time"));
    }

    private static int rank(Failure failure) {
        if (failure.lostHistory()) return 0;
        if (failure.code == Code.OVER_QUOTA) return 1;
        return failure.remedy == Failure.Remedy.RETRY ? 2 : 3;
    }
}
