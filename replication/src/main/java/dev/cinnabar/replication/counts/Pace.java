package dev.cinnabar.replication.counts;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * Cuts a long piece of work into short turns with rests between. A reader on the same core then waits for a turn, where
 * it would otherwise wait for the kernel's time slices and get half the core.
 */
final class Pace implements Runnable {
    private static final long TURN_NANOS = TimeUnit.MICROSECONDS.toNanos(200);
    private static final long REST_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

    private final BooleanSupplier urgent;
    private long turnNanos = System.nanoTime();

    /** There are no rests while it is {@code urgent}. */
    Pace(BooleanSupplier urgent) {
        this.urgent = urgent;
    }

    /** Call it often, with no lock held. */
    @Override
    public void run() {
        if (System.nanoTime() - turnNanos < TURN_NANOS) return;
        if (!urgent.getAsBoolean()) LockSupport.parkNanos(REST_NANOS);
        turnNanos = System.nanoTime();
    }
}
