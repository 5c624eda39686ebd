package dev.cinnabar.client;

import java.time.Duration;

/** When a call must end, by {@link System#nanoTime}. */
record Deadline(long atNanos) {
    static Deadline in(long nanos) {
        return new Deadline(System.nanoTime() + nanos);
    }

    long leftNanos() {
        return atNanos - System.nanoTime();
    }

    /** For a call that must be given a positive wait. */
    Duration left() {
        return Duration.ofNanos(Math.max(leftNanos(), 1_000_000));
    }
}
