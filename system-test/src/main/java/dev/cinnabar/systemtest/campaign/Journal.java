package dev.cinnabar.systemtest.campaign;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;

/** What was done to the cluster and how it reacted, on the clock of the history. Any thread may add to it. */
final class Journal implements AutoCloseable {
    private static final int TROUBLES_MAX = 100;

    private final long beganNanos = System.nanoTime();
    private final PrintWriter out;
    private final Map<String, Long> faults = new TreeMap<>();
    private final Map<String, Long> reactions = new TreeMap<>();
    private final List<String> troubles = new ArrayList<>();

    Journal(Path file) throws IOException {
        out = new PrintWriter(Files.newBufferedWriter(file), true);
    }

    long nowMicros() {
        return TimeUnit.NANOSECONDS.toMicros(System.nanoTime() - beganNanos);
    }

    void note(String line) {
        out.printf("%d %s %s%n", nowMicros(), Instant.now(), line);
    }

    /** Once the fault has run its course. */
    synchronized void injected(Fault fault) {
        faults.merge(fault.label, 1L, Long::sum);
    }

    /** Something that the guarantees allow, and that shows that the faults were felt. */
    synchronized void count(String reaction) {
        reactions.merge(reaction, 1L, Long::sum);
    }

    /** Something wrong that a history cannot show, such as a crash. */
    synchronized void trouble(String what) {
        note("TROUBLE " + what);
        if (troubles.size() < TROUBLES_MAX) troubles.add(what);
    }

    synchronized Map<String, Long> faults() {
        return new TreeMap<>(faults);
    }

    synchronized Map<String, Long> reactions() {
        return new TreeMap<>(reactions);
    }

    synchronized List<String> troubles() {
        return List.copyOf(troubles);
    }

    @Override
    public void close() {
        out.close();
    }
}
