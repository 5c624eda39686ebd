package dev.cinnabar.root.write;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.root.state.Command;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;

/** Counts a member's writes by how they ended. */
final class WriteMeters {
    private static final Duration[] BUCKETS = LongStream.of(1, 3, 10, 30, 100, 300, 1000, 3000)
            .mapToObj(Duration::ofMillis)
            .toArray(Duration[]::new);

    private final Timer changed;
    private final Timer unchanged;
    private final MeterRegistry meters;
    private final Map<ErrorCode, Timer> failed = new ConcurrentHashMap<>();
    private final Counter batches;

    WriteMeters(MeterRegistry meters, WriteQueue queue) {
        this.meters = meters;
        changed = timer("changed");
        unchanged = timer("unchanged");
        // The usual failures have their series from the start, so that a rate shows the first one too.
        for (ErrorCode code : List.of(
                ErrorCode.CONDITION_FAILED,
                ErrorCode.CONFLICT,
                ErrorCode.UNAUTHORIZED,
                ErrorCode.FORBIDDEN,
                ErrorCode.NO_SPACE,
                ErrorCode.OVERLOADED,
                ErrorCode.UNAVAILABLE,
                ErrorCode.OUTCOME_UNKNOWN)) {
            timerOf(code);
        }
        batches = Counter.builder("cinnabar.write.batches")
                .description("Batches of writes that this member has sent to a leader")
                .register(meters);
        Gauge.builder("cinnabar.writes.pending", queue, WriteQueue::size)
                .description("Writes that this member has taken and not yet answered")
                .register(meters);
    }

    void sent() {
        batches.increment();
    }

    void done(WriteQueue.Write write, WriteResult result, long nowNanos) {
        if (!(write.command() instanceof Command.Write)) return;
        (result.changed() ? changed : unchanged).record(nowNanos - write.arrivedNanos(), TimeUnit.NANOSECONDS);
    }

    void failed(WriteQueue.Write write, ErrorCode code, long nowNanos) {
        if (!(write.command() instanceof Command.Write)) return;
        timerOf(code).record(nowNanos - write.arrivedNanos(), TimeUnit.NANOSECONDS);
    }

    private Timer timerOf(ErrorCode code) {
        return failed.computeIfAbsent(code, first -> timer(code.label()));
    }

    private Timer timer(String outcome) {
        return Timer.builder("cinnabar.writes")
                .description("Writes that this member took, until their answer")
                .tag("outcome", outcome)
                .serviceLevelObjectives(BUCKETS)
                .register(meters);
    }
}
