package dev.cinnabar.client.load;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.client.CinnabarClient;
import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.client.Freshness;
import dev.cinnabar.client.Item;
import dev.cinnabar.client.Items;
import dev.cinnabar.client.KeyReader;
import dev.cinnabar.client.PutOptions;
import dev.cinnabar.core.Durations;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Text;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;

/**
 * Reads a key, and computes and stores its value if it is absent. Callers that miss at the same time, in this process
 * or any other, cause one computation. Make one and share it between threads; it has nothing to close.
 *
 * <pre>{@code
 * Loader loader = Loader.builder(client).build();
 * byte[] rates = loader.get("rates/eur", Duration.ofMinutes(5), () -> fetchRates("eur"));
 * }</pre>
 *
 * <p>The callers of one process send one of their number ahead. It takes a lease at the root, or else looks at the
 * reader until the value or no lease is there. If the lease's holder throws, dies or overruns, another takes its place.
 * So a computation can run twice, but only a holder's result is stored.
 */
public final class Loader {
    /** At the end, so that a lease lies within every prefix that its key does. */
    private static final String LEASE_SUFFIX = "#lease";

    /** The caller that has gone ahead for a key. */
    private static final class Flight {
        final Thread pilot = Thread.currentThread();
        final CountDownLatch landed = new CountDownLatch(1);
        /** Stays null if it got none, and then another goes ahead. */
        volatile byte @Nullable [] value;
    }

    private final Lease.Terms terms;
    private final Duration waitMax;
    private final String leasePrefix;
    /** At most one for each calling thread. */
    private final Map<String, Flight> flights = new ConcurrentHashMap<>();

    private Loader(Builder builder) {
        terms = new Lease.Terms(builder.reader, builder.client, builder.leaseTtl, builder.loadTimeout);
        waitMax = builder.waitMax;
        leasePrefix = builder.leasePrefix;
    }

    /** Starts a loader's settings. It writes through this client, and by default also reads through it. */
    public static Builder builder(CinnabarClient client) {
        return new Builder(client);
    }

    /**
     * The key's value. If it has none, {@code computation} may be run on this thread, and its result stored.
     *
     * @param ttl how long a value that this call stores is kept
     * @throws E if this call's own computation does. Nothing is stored, and a caller that was waiting runs its own
     * @throws CinnabarClientException if a read or write fails, or with {@code UNAVAILABLE} after waiting for {@link
     *     Builder#maxWait}
     */
    public <E extends Exception> byte[] get(String key, Duration ttl, Computation<E> computation) throws E {
        requireNonNull(computation);
        PutOptions options = PutOptions.none().withTtl(ttl);
        if (key.endsWith(LEASE_SUFFIX))
            throw new IllegalArgumentException(Text.quote(key) + " ends as a lease does; choose another key");
        Optional<Item> present = terms.reader().get(key);
        if (present.isPresent()) return present.get().value();

        var patience = new Patience(key, waitMax);
        while (true) {
            var own = new Flight();
            Flight ahead = flights.putIfAbsent(key, own);
            if (ahead == null) {
                try {
                    byte[] value = awaitOrLoad(key, options, computation, patience, () -> land(key, own));
                    own.value = value;
                    return value.clone();
                } finally {
                    land(key, own);
                }
            }
            if (ahead.pilot.equals(own.pilot))
                throw new IllegalStateException("the computation of " + Text.quote(key) + " asks for its own result");
            patience.await(ahead.landed);
            byte[] value = ahead.value;
            if (value != null) return value.clone();
        }
    }

    private void land(String key, Flight flight) {
        flights.remove(key, flight);
        flight.landed.countDown();
    }

    private <E extends Exception> byte[] awaitOrLoad(
            String key, PutOptions options, Computation<E> computation, Patience patience, Runnable onLapse) throws E {
        String leaseKey = leaseKey(key);
        for (Freshness freshness = Freshness.recent(); ; patience.pause()) {
            Items seen = terms.reader().getAll(List.of(key, leaseKey), freshness);
            Optional<Item> stored = seen.get(key);
            if (stored.isPresent()) return stored.get().value();
            freshness = Freshness.recent();
            if (seen.get(leaseKey).isPresent()) continue;

            var lease = new Lease(terms, key, leaseKey);
            if (lease.tryTake()) return load(key, options, computation, lease, onLapse);
            // The reader is behind the root. Until it has caught up, it would only suggest the same write again.
            freshness = Freshness.consistent();
        }
    }

    private <E extends Exception> byte[] load(
            String key, PutOptions options, Computation<E> computation, Lease lease, Runnable onLapse) throws E {
        byte[] value;
        try {
            lease.keep(onLapse);
            value = requireNonNull(computation.compute(), "a computation returned null; return bytes, or throw");
            if (lease.store(value, options)) return value;
        } finally {
            lease.release();
        }
        // What another has stored meanwhile is newer, and is what everybody else sees.
        return terms.reader().get(key, Freshness.consistent()).map(Item::value).orElse(value);
    }

    private String leaseKey(String key) {
        String leaseKey = leasePrefix + key + LEASE_SUFFIX;
        int excess = leaseKey.getBytes(UTF_8).length - Limits.KEY_BYTES_MAX;
        if (excess <= 0) return leaseKey;
        throw new IllegalArgumentException("%s leaves no room for the key of its lease; shorten it by %d bytes"
                .formatted(Text.quote(key), excess));
    }

    /** A loader's settings. A value that cannot work is refused at once, with {@link IllegalArgumentException}. */
    public static final class Builder {
        private final CinnabarClient client;
        private KeyReader reader;
        private Duration leaseTtl = Duration.ofSeconds(10);
        private Duration loadTimeout = Duration.ofMinutes(1);
        private Duration waitMax = Duration.ofSeconds(30);
        private String leasePrefix = "";

        private Builder(CinnabarClient client) {
            this.client = requireNonNull(client);
            reader = client;
        }

        /** Reads from this instead of the client, such as from a proxy in this process. */
        public Builder readFrom(KeyReader reader) {
            this.reader = requireNonNull(reader);
            return this;
        }

        /** How long a loader that has died holds the others up: 10 s by default, and at least 1 s. */
        public Builder leaseTtl(Duration ttl) {
            leaseTtl = atLeast(1000, "leaseTtl", ttl);
            return this;
        }

        /** How long a lease is renewed for a computation that goes on: 1 minute by default. It is not interrupted. */
        public Builder loadTimeout(Duration timeout) {
            loadTimeout = atLeast(1, "loadTimeout", timeout);
            return this;
        }

        /** How long a call waits for the computations of others: 30 s by default. */
        public Builder maxWait(Duration wait) {
            waitMax = atLeast(1, "maxWait", wait);
            return this;
        }

        /**
         * Puts this before the key of each lease, to keep leases out of a prefix that is listed or watched. All who load
         * a key must use the same, and be allowed to write under it.
         */
        public Builder leasePrefix(String prefix) {
            leasePrefix = requireNonNull(prefix);
            return this;
        }

        /** Makes the loader. */
        public Loader build() {
            return new Loader(this);
        }

        private static Duration atLeast(long millis, String what, Duration time) {
            if (time.compareTo(Duration.ofMillis(millis)) >= 0 && time.compareTo(Durations.MAX) <= 0) return time;
            throw new IllegalArgumentException("%s cannot be %s; use %d ms to 100 years".formatted(what, time, millis));
        }
    }
}
