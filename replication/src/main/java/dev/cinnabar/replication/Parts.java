package dev.cinnabar.replication;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import java.util.function.Function;

/** The parts of a node, which stop in the reverse of the order in which they started. */
public final class Parts implements AutoCloseable {
    private final Deque<Runnable> stops = new ArrayDeque<>();

    /** Builds something out of parts. If that fails, those already started are stopped. */
    public static <T> T build(Function<Parts, T> builder) {
        var parts = new Parts();
        try {
            return builder.apply(parts);
        } catch (RuntimeException e) {
            parts.close();
            throw e;
        }
    }

    public synchronized <T> T add(T part, Consumer<T> stop) {
        stops.push(() -> stop.accept(part));
        return part;
    }

    @Override
    public synchronized void close() {
        while (!stops.isEmpty()) stops.pop().run();
    }
}
