package dev.cinnabar.client.cache;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.client.CinnabarClient;
import dev.cinnabar.client.Freshness;
import dev.cinnabar.client.Items;
import dev.cinnabar.client.Position;
import dev.cinnabar.core.Durations;
import dev.cinnabar.core.Text;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Every key under a prefix, decoded and kept current in this process by one watch. Reads take no lock and do no I/O.
 *
 * <pre>{@code
 * try (WatchCache<String> features = WatchCache.builder(client, "features/", Codec.text()).start()) {
 *     features.snapshot().get("features/checkout");
 * }
 * }</pre>
 *
 * <p>While no node can be reached the cache serves its last state, and {@link #silence} grows. When its watch cannot
 * go on, it lists the prefix again. The whole prefix must fit in the heap. Safe for use by many threads.
 *
 * @param <V> the decoded type
 */
public final class WatchCache<V> implements AutoCloseable {
    private final CinnabarClient client;
    private final Duration timeout;
    private final Timeline<V> timeline;
    private final Report report;
    private final Tracker<V> tracker;
    private final List<Thread> threads = new ArrayList<>();

    private WatchCache(Builder<V> builder) {
        client = builder.client;
        timeout = builder.timeout;
        var decoding = new Decoding<V>(builder.codec, Set.copyOf(builder.indexes));
        Items listing = client.list(builder.prefix, Freshness.recent());
        var empty =
                new Snapshot<V>(new Scope(builder.prefix), decoding.indexes(), Contents.empty(), listing.position());
        Update<V> first = Tracker.towards(listing, empty, decoding);

        timeline = new Timeline<>(builder.history, first.snapshot());
        report = new Report(
                builder.registry == null ? new CompositeMeterRegistry() : builder.registry, builder.name, timeline);
        report.applied(first);
        tracker = new Tracker<>(client, decoding, timeline, report);
        threads.add(report.thread("watch", tracker::run));
        Duration period = builder.checkPeriod;
        if (!period.isZero()) {
            var audit = new Audit<>(client, timeline, tracker, report, timeout);
            threads.add(report.thread("check", () -> audit.repeat(period)));
        }
    }

    /** Starts the settings of a cache of the keys that begin with {@code prefix}. */
    public static <V> Builder<V> builder(CinnabarClient client, String prefix, Codec<V> codec) {
        return builder(client, Text.utf8(prefix), codec);
    }

    /** Starts the settings of a cache of the keys that begin with {@code prefix}. */
    public static <V> Builder<V> builder(CinnabarClient client, byte[] prefix, Codec<V> codec) {
        return new Builder<>(requireNonNull(client), prefix.clone(), requireNonNull(codec));
    }

    /**
     * The newest state that the cache has. It may trail the client's own writes.
     *
     * @throws CinnabarClientException with {@code CLOSED} once the cache or its client is closed
     */
    public Snapshot<V> snapshot() {
        return timeline.current();
    }

    /**
     * A state that is as fresh as asked for, once the cache has it.
     *
     * @throws CinnabarClientException with {@code UNAVAILABLE} if it does not within its {@link Builder#timeout}
     */
    public Snapshot<V> snapshot(Freshness freshness) {
        Snapshot<V> now = snapshot();
        Position wanted = freshness.minimum().orElse(now.position());
        // A node knows whether another database is one that the cache has left, or one that it has yet to reach.
        if (freshness.isConsistent() || !wanted.database().equals(now.position().database())) {
            wanted = client.position(freshness);
        }
        return now.position().includes(wanted) ? now : timeline.await(wanted, timeout);
    }

    /**
     * The state at exactly this position, waiting for it like {@link #snapshot(Freshness)}.
     *
     * @throws CinnabarClientException with {@code GONE} if it is older than the cache's {@link Builder#history}, or was
     *     passed over in a {@linkplain Update#isNetDifference net difference}
     */
    public Snapshot<V> snapshotAt(Position position) {
        snapshot(Freshness.atLeast(position));
        return timeline.at(position);
    }

    /** Tells the listener of the whole cache, as {@link #subscribe(String, Consumer)} does of a part. */
    public Subscription subscribe(Consumer<? super Update<V>> listener) {
        return subscribe(snapshot().scope, listener);
    }

    /**
     * Tells the listener of the keys that begin with {@code prefix}: first those that exist, then each change, in order.
     *
     * <p>It runs on a thread of its own and holds up nobody. If it falls 256 updates behind, it gets their net
     * difference instead. What it throws is logged and counted, and that update is not repeated.
     */
    public Subscription subscribe(String prefix, Consumer<? super Update<V>> listener) {
        return subscribe(new Scope(snapshot().scope.require(Text.utf8(prefix))), listener);
    }

    private Subscription subscribe(Scope scope, Consumer<? super Update<V>> listener) {
        var subscriber = new Subscriber<V>(scope, requireNonNull(listener), report);
        timeline.subscribe(subscriber);
        return new Subscription(() -> timeline.unsubscribe(subscriber));
    }

    /** How long ago a node last confirmed or changed the cache's state. In health it stays under about 5 s. */
    public Duration silence() {
        return timeline.silence();
    }

    /** Ends the watch and the subscriptions, and removes the meters. The client stays open, and snapshots readable. */
    @Override
    public void close() {
        timeline.end("the cache is closed; make a new one");
        tracker.stop();
        threads.forEach(Thread::interrupt);
        report.close();
    }

    /**
     * A cache's settings. A value that cannot work is refused at once, with {@link IllegalArgumentException}.
     *
     * @param <V> the decoded type
     */
    public static final class Builder<V> {
        private final CinnabarClient client;
        private final byte[] prefix;
        private final Codec<V> codec;
        private final List<Index<V, ?>> indexes = new ArrayList<>();
        private String name;
        private int history = 100;
        private Duration timeout = Duration.ofSeconds(10);
        private Duration checkPeriod = Duration.ofMinutes(5);
        private @Nullable MeterRegistry registry;

        private Builder(CinnabarClient client, byte[] prefix, Codec<V> codec) {
            this.client = client;
            this.prefix = prefix;
            this.codec = codec;
            this.name = new String(prefix, UTF_8);
        }

        /** Adds a secondary index. */
        public Builder<V> index(Index<V, ?> index) {
            indexes.add(requireNonNull(index));
            return this;
        }

        /** How many of the newest states {@link #snapshotAt} can return: 100 by default. They share what is unchanged. */
        public Builder<V> history(int states) {
            if (states < 1) throw new IllegalArgumentException("history cannot be " + states + "; use 1 or more");
            this.history = states;
            return this;
        }

        /** How long a read waits for the cache to catch up: 10 s by default. */
        public Builder<V> timeout(Duration timeout) {
            this.timeout = checked("a timeout", timeout);
            return this;
        }

        /** About how often the keys and versions are compared with a node's: 5 minutes by default, never if zero. */
        public Builder<V> checkEvery(Duration period) {
            this.checkPeriod = checked("a period", period);
            return this;
        }

        /** Registers the cache's meters here. */
        public Builder<V> metrics(MeterRegistry registry) {
            this.registry = requireNonNull(registry);
            return this;
        }

        /** Names the cache in meters and logs: by default its prefix. Caches in one registry need different names. */
        public Builder<V> name(String name) {
            this.name = requireNonNull(name);
            return this;
        }

        /**
         * Lists the prefix and returns a cache that holds it, so that none is ever seen half full.
         *
         * @throws CinnabarClientException if the listing fails
         */
        public WatchCache<V> start() {
            var cache = new WatchCache<>(this);
            cache.threads.forEach(Thread::start);
            return cache;
        }

        private static Duration checked(String what, Duration duration) {
            if (!duration.isNegative() && duration.compareTo(Durations.MAX) <= 0) return duration;
            throw new IllegalArgumentException(what + " cannot be " + duration + "; use 0 to 100 years");
        }
    }
}
