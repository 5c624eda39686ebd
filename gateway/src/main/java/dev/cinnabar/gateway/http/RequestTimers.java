package dev.cinnabar.gateway.http;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Times requests by route and status. No label comes from a client, so there are few series. */
final class RequestTimers {
    private static final Duration[] BUCKETS =
            LongStream.of(1, 5, 25, 100, 500, 2500).mapToObj(Duration::ofMillis).toArray(Duration[]::new);

    private record Series(String method, String route, int status) {}

    private final MeterRegistry meters;
    private final String name;
    private final Map<Series, Timer> timers = new ConcurrentHashMap<>();

    RequestTimers(MeterRegistry meters, String protocol) {
        this.meters = meters;
        this.name = "cinnabar." + protocol + ".requests";
    }

    /** {@code route} is null for a request that matched none. */
    void record(@Nullable Route route, int status, long nanos) {
        var series = route == null
                ? new Series("other", "other", status)
                : new Series(route.method().name(), route.path(), status);
        Timer timer = timers.get(series);
        if (timer == null) timer = timers.computeIfAbsent(series, this::register);
        timer.record(nanos, TimeUnit.NANOSECONDS);
    }

    private Timer register(Series series) {
        return Timer.builder(name)
                .description("Time from a request's head to its response")
                .tags("method", series.method(), "route", series.route(), "status", String.valueOf(series.status()))
                .serviceLevelObjectives(BUCKETS)
                .register(meters);
    }
}
