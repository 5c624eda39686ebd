package dev.cinnabar.systemtest.simulation.world;

import com.dynatrace.hash4j.hashing.HashStream64;
import com.dynatrace.hash4j.hashing.Hashing;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A clock and its queue of events. Time passes only from one event to the next, and whatever happens goes into a hash, so
 * two runs with the same hash have done the same things at the same moments.
 */
public final class World {
    public static final long MICROSECOND = 1000;
    public static final long MILLISECOND = 1000 * MICROSECOND;
    public static final long SECOND = 1000 * MILLISECOND;
    private static final long START_MILLIS =
            Instant.parse("2030-01-01T12:00:00Z").toEpochMilli();
    /** Twenty times what the longest scenario takes, so that work which never rests is found and not waited for. */
    private static final long EVENTS_MAX = 10_000_000;

    private record Event(long nanos, long number, Runnable action) implements Comparable<Event> {
        @Override
        public int compareTo(Event other) {
            return nanos != other.nanos ? Long.compare(nanos, other.nanos) : Long.compare(number, other.number);
        }
    }

    private final SplittableRandom random;
    private final @Nullable Consumer<String> transcript;
    private final Queue<Event> events = new PriorityQueue<>();
    private final HashStream64 trace = Hashing.xxh3_64().hashStream();
    private long nanos;
    private long scheduled;
    private @Nullable SimulatedThread running;
    private @Nullable Finding finding;

    /** {@code transcript} is given a line for all that is worth telling. Whether there is one changes nothing else. */
    public World(long seed, @Nullable Consumer<String> transcript) {
        random = new SplittableRandom(seed);
        this.transcript = transcript;
    }

    public long nanos() {
        return nanos;
    }

    public long millis() {
        return START_MILLIS + nanos / MILLISECOND;
    }

    public RandomGenerator random() {
        return random;
    }

    public boolean oneIn(int times) {
        return random.nextInt(times) == 0;
    }

    /** Both ends are possible. */
    public long between(long least, long most) {
        return random.nextLong(least, most + 1);
    }

    public <T> T anyOf(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    public void after(long delayNanos, Runnable action) {
        events.add(new Event(nanos + Math.max(0, delayNanos), ++scheduled, action));
    }

    /** Lets this much time pass. Throws the first {@link Finding}. */
    public void run(long durationNanos) {
        long end = nanos + durationNanos;
        while (finding == null && !events.isEmpty() && events.element().nanos() <= end) {
            Event event = events.remove();
            nanos = event.nanos();
            trace.putLong(nanos);
            try {
                event.action().run();
            } catch (RuntimeException e) {
                fail("a task threw " + e, e);
            }
            if (scheduled > EVENTS_MAX) fail("the nodes never come to rest");
        }
        if (finding != null) throw finding;
        nanos = end;
    }

    /** Ends the run after this event. It throws nothing itself, since a future or a pipeline would swallow that. */
    public void fail(String what) {
        fail(what, null);
    }

    public void fail(String what, @Nullable Throwable cause) {
        if (finding == null) finding = new Finding("at " + clock() + " s, " + what, cause);
    }

    public void record(long fact) {
        trace.putLong(fact);
    }

    public void record(byte[] fact) {
        trace.putByteArray(fact);
    }

    public long traceHash() {
        return trace.getAsLong();
    }

    public void tell(String who, Supplier<String> what) {
        if (transcript != null) transcript.accept("%10s  %-10s %s".formatted(clock(), who, what.get()));
    }

    /** Null between the tasks of threads. */
    @Nullable
    SimulatedThread running() {
        return running;
    }

    void runOn(SimulatedThread thread, Runnable task) {
        SimulatedThread outer = running;
        running = thread;
        try {
            task.run();
        } finally {
            running = outer;
        }
    }

    private String clock() {
        return String.format(Locale.ROOT, "%.6f", (double) nanos / SECOND);
    }
}
