package dev.cinnabar.client.cache;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.core.Text;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.TimeGauge;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** How one cache shows itself to operators: its meters, its log lines and the names of its threads. */
final class Report {
    enum Resync {
        GAP,
        MISMATCH,
        LARGE_VALUES
    }

    private static final System.Logger LOG = System.getLogger("dev.cinnabar.client.cache");
    private static final String PREFIX = "cinnabar.watch.cache.";
    private static final long REPEAT_NANOS = TimeUnit.SECONDS.toNanos(30);

    private final MeterRegistry registry;
    private final String name;
    private final Tags tags;
    private final List<Meter> meters = new CopyOnWriteArrayList<>();
    /** When each kind of warning was last logged. */
    private final Map<String, Long> warnedNanos = new HashMap<>();

    private final Counter changes;
    private final Counter errors;
    private final Counter overflows;
    private final Counter listenerFailures;
    private final Counter matches;
    private final Counter mismatches;
    private final Counter failedChecks;
    private final Map<Resync, Counter> resyncs = new EnumMap<>(Resync.class);

    Report(MeterRegistry registry, String name, Timeline<?> timeline) {
        this.registry = registry;
        this.name = name;
        this.tags = Tags.of("cache", name);
        if (registry.find(PREFIX + "keys").tags(tags).meter() != null) {
            throw new IllegalStateException(
                    "the registry already has a cache named " + Text.quote(name) + "; give this one another name");
        }
        gauge("keys", () -> timeline.last().size());
        gauge("undecodable", () -> timeline.last().undecodable().size());
        gauge("index", () -> timeline.last().position().index());
        gauge("subscribers", timeline::subscribers);
        meters.add(
                TimeGauge.builder(PREFIX + "silence", () -> timeline.silence().toNanos(), NANOSECONDS)
                        .tags(tags)
                        .register(registry));
        changes = counter("changes");
        errors = counter("errors");
        overflows = counter("listener.overflows");
        listenerFailures = counter("listener.failures");
        matches = counter("checks", "result", "match");
        mismatches = counter("checks", "result", "mismatch");
        failedChecks = counter("checks", "result", "failed");
        for (Resync cause : Resync.values()) {
            resyncs.put(cause, counter("resyncs", "cause", cause.name().toLowerCase(Locale.ROOT)));
        }
    }

    private void gauge(String meter, Supplier<Number> value) {
        meters.add(Gauge.builder(PREFIX + meter, value).tags(tags).register(registry));
    }

    private Counter counter(String meter, String... more) {
        Counter counter = registry.counter(PREFIX + meter, tags.and(more));
        meters.add(counter);
        return counter;
    }

    Thread thread(String job, Runnable task) {
        var thread = new Thread(task, "cinnabar-cache-" + job + " " + Text.quote(name));
        thread.setDaemon(true);
        return thread;
    }

    void applied(Update<?> update) {
        changes.increment(update.changes().size());
        for (Change<?> change : update.changes()) {
            Throwable failure = change.after().flatMap(Entry::failure).orElse(null);
            if (failure == null) continue;
            warn("decode", "cannot decode " + change.either() + ": " + Text.quote(failure.toString()), null);
        }
    }

    void resynced(Resync cause) {
        requireNonNull(resyncs.get(cause)).increment();
    }

    void sourceFailed(CinnabarClientException failure) {
        errors.increment();
        warn("source", "serves its last state and keeps trying: " + failure.getMessage(), null);
    }

    void checked(byte @Nullable [] wrongKey) {
        (wrongKey == null ? matches : mismatches).increment();
        if (wrongKey != null)
            warn("check", "differs from its source at " + Text.quote(wrongKey) + " and lists again", null);
    }

    void checkFailed() {
        failedChecks.increment();
    }

    void listenerFellBehind() {
        overflows.increment();
    }

    void listenerFailed(Throwable failure) {
        listenerFailures.increment();
        warn("listener", "has a listener that threw; it will get the next update all the same", failure);
    }

    void close() {
        meters.forEach(registry::remove);
        meters.clear();
    }

    private void warn(String kind, String message, @Nullable Throwable trace) {
        synchronized (warnedNanos) {
            Long last = warnedNanos.get(kind);
            if (last != null && System.nanoTime() - last < REPEAT_NANOS) return;
            warnedNanos.put(kind, System.nanoTime());
        }
        LOG.log(System.Logger.Level.WARNING, "the watch cache " + Text.quote(name) + " " + message, trace);
    }
}
