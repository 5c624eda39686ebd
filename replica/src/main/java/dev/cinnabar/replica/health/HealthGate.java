package dev.cinnabar.replica.health;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.store.Threads;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Probes a URL on a thread of its own, which alone waits for the network and the disk. */
public final class HealthGate implements AutoCloseable {
    private static final Duration PERIOD = Duration.ofMillis(500);
    private static final Duration TIMEOUT = Duration.ofSeconds(2);

    /** A hold costs the ring up to its whole delay, which is too much for one lost probe. */
    private static final int FAILURES_TO_HOLD = 4;

    /** An older pass does not count, whatever has kept the next probe. */
    private static final long FRESH_NANOS = TimeUnit.SECONDS.toNanos(5);

    private static final Logger LOG = LoggerFactory.getLogger(HealthGate.class);

    /** {@code failure} is null for a pass. {@code failures} counts those in a row, as far as it matters. */
    private record Reading(@Nullable String failure, int failures, long nanos) {}

    private final Probe probe;
    private final HoldsFile file;
    private final Supplier<@Nullable DatabaseId> followed;
    private final ScheduledExecutorService timer = Threads.timer("health");
    private volatile @Nullable Reading reading;
    private volatile HoldsFile.Contents current;
    private HoldsFile.Contents saved;
    private OwnHolds holds;

    /** Starts probing. {@code followed} is the database that the replica follows: its holds end with that. */
    public HealthGate(URI url, Path file, Supplier<@Nullable DatabaseId> followed, MeterRegistry meters) {
        this.file = new HoldsFile(file);
        this.followed = followed;
        saved = this.file.read();
        current = saved;
        holds = new OwnHolds(saved.holds());
        probe = new Probe(url, TIMEOUT);
        Gauge.builder("cinnabar.rollout.healthy", () -> health() == Health.PASSING ? 1 : 0)
                .description("1 while --health-url answers 200")
                .register(meters);
        Threads.every(timer, PERIOD, "ask --health-url", this::ask);
        Threads.every(timer, PERIOD, "save this replica's own holds", this::save);
    }

    /** The root's orders together with this replica's own holds. Confined to the follower's thread. */
    public RolloutNews amend(RolloutNews heard, long rootIndex) {
        DatabaseId before = current.database();
        DatabaseId database = followed.get();
        if (database == null) database = before;
        if (before != null && !before.equals(database)) holds = new OwnHolds(RolloutState.INITIAL);
        RolloutNews amended = holds.amend(heard, rootIndex, health());
        current = new HoldsFile.Contents(database, holds.state());
        return amended;
    }

    /** For the status. */
    public String label() {
        return health().name().toLowerCase(Locale.ROOT);
    }

    /** Null unless the latest probe has failed. */
    public @Nullable String problem() {
        Reading last = reading;
        return last == null || last.failure() == null ? null : complaint(last.failure());
    }

    /** After the last {@link #amend}. */
    @Override
    public void close() {
        timer.shutdownNow();
        if (!Threads.stop(timer)) return;
        try {
            save();
        } catch (RuntimeException e) {
            LOG.warn("{}", e.getMessage());
        }
    }

    private Health health() {
        Reading last = reading;
        if (last == null) return Health.UNSURE;
        if (last.failures() >= FAILURES_TO_HOLD) return Health.FAILING;
        return last.failure() == null && System.nanoTime() - last.nanos() < FRESH_NANOS
                ? Health.PASSING
                : Health.UNSURE;
    }

    private void ask() {
        String failure;
        try {
            failure = probe.failure();
        } catch (InterruptedException closing) {
            Thread.currentThread().interrupt();
            return;
        }
        Reading last = Objects.requireNonNullElse(reading, new Reading(null, 0, 0));
        reading = new Reading(
                failure, failure == null ? 0 : Math.min(FAILURES_TO_HOLD, last.failures() + 1), System.nanoTime());
        if (failure != null && last.failure() == null) LOG.warn("{}", complaint(failure));
        if (failure == null && last.failure() != null) LOG.info("--health-url answers 200 again");
    }

    private void save() {
        HoldsFile.Contents latest = current;
        if (latest.equals(saved)) return;
        file.write(latest);
        saved = latest;
    }

    private static String complaint(String failure) {
        return "its ring does not advance, because --health-url " + failure
                + "; repair what that checks, or `cinnabar rollout release` a change that cannot wait";
    }
}
