package dev.cinnabar.bridge.sink;

import java.io.IOException;

/** Where a bridge's updates come from. */
@FunctionalInterface
public interface Source {
    /**
     * Connects, and feeds the sink from {@link Sink#position} on. It calls {@link Sink#flushIfDue} whenever it has waited,
     * and returns only when there will never be more. An unchecked exception stops the bridge.
     *
     * @throws IOException if trying again may help
     */
    void feed(Sink sink) throws IOException, Overtaken;
}
