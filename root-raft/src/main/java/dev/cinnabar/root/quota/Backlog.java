package dev.cinnabar.root.quota;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.Map;

/** The writes of each producer that wait on this member. Their bytes come out of a budget that all clients share. */
final class Backlog {
    static final int WRITES_MAX = 1024;

    /** A producer's first write may be larger. */
    static final long BYTES_MAX = 8 << 20;

    private record Held(int writes, long bytes) {}

    private final Map<String, Held> byProducer = new HashMap<>();

    /** False if the producer has no more room. */
    synchronized boolean enter(String producer, long bytes) {
        Held held = byProducer.getOrDefault(producer, new Held(0, 0));
        if (held.writes() >= WRITES_MAX || (held.writes() > 0 && held.bytes() + bytes > BYTES_MAX)) return false;
        byProducer.put(producer, new Held(held.writes() + 1, held.bytes() + bytes));
        return true;
    }

    synchronized void leave(String producer, long bytes) {
        Held held = requireNonNull(byProducer.remove(producer));
        if (held.writes() > 1) byProducer.put(producer, new Held(held.writes() - 1, held.bytes() - bytes));
    }
}
