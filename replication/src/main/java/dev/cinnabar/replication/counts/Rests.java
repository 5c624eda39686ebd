package dev.cinnabar.replication.counts;

import dev.cinnabar.store.Machine;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/**
 * Cuts a long piece of work into short turns with rests between. A reader on the same core then waits for a turn, where
 * it would otherwise wait for the kernel's time slices and get half the core.
 */
final class Rests {
    private static final long TURN_NANOS = TimeUnit.MICROSECONDS.toNanos(200);
    private static final long REST_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

    private final Machine machine;
    private final BooleanSupplier urgent;
    private long turnNanos;

    /** There are no rests while it is {@code urgent}. */
    Rests(Machine machine, BooleanSupplier urgent) {
        this.machine = machine;
        this.urgent = urgent;
        turnNanos = machine.nanoTime();
    }

    /** Call it often, with no lock held. */
    void takeIfDue() {
        if (machine.nanoTime() - turnNanos < TURN_NANOS) return;
        if (!urgent.getAsBoolean()) machine.rest(REST_NANOS);
        turnNanos = machine.nanoTime();
    }
}
