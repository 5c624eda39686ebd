package dev.cinnabar.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.client.Freshness;
import dev.cinnabar.client.Item;
import dev.cinnabar.client.Items;
import dev.cinnabar.client.KeyReader;
import dev.cinnabar.client.Position;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Durations;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Text;
import dev.cinnabar.store.memory.MemoryTier;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;

/**
 * A proxy in this process: it follows the log, keeps the values that are read, and answers without a socket. Start one
 * and share it between threads.
 *
 * <pre>{@code
 * try (var proxy = EmbeddedProxy.builder(Path.of("cinnabar"), "relay-1:7412").start(Duration.ofMinutes(1))) {
 *     proxy.get("features/checkout").map(Item::text);
 * }
 * }</pre>
 *
 * <p>A key that is in memory is read on the calling thread. Any other read blocks for at most the {@linkplain
 * Builder#timeout timeout}. Each shows the database at one index, and no later read an earlier one. A read that cannot
 * be answered throws {@link CinnabarClientException}: with {@code CLOSED} after {@link #close}, and with {@code
 * INTERNAL} after a fault that has stopped the proxy.
 */
public final class EmbeddedProxy implements KeyReader, AutoCloseable {
    private final Guest guest;
    private final BlockingReads blocking;

    private EmbeddedProxy(Guest guest, Duration timeout) {
        this.guest = guest;
        blocking = new BlockingReads(guest, timeout);
    }

    /**
     * Starts a proxy's settings.
     *
     * @param data the proxy's own directory, which is created if need be
     * @param upstreams the {@code HOST:PORT} peer addresses of relays, or in a small site of replicas
     */
    public static Builder builder(Path data, String... upstreams) {
        return new Builder(data, upstreams);
    }

    @Override
    public Optional<Item> get(byte[] key, Freshness freshness) {
        if (freshness.isConsistent() || freshness.minimum().isPresent())
            return first(blocking.get(List.of(key), freshness));
        Probe.checkKey(key);
        Probe probe = Probe.own();
        return switch (probe.read(guest.reads(), key, null)) {
            case Probe.ABSENT -> Optional.empty();
            case Probe.NOT_IN_MEMORY -> first(blocking.load(key));
            default -> Optional.of(Item.wrap(key.clone(), probe.take(), probe.version(), probe.flags()));
        };
    }

    /**
     * Copies the key's {@linkplain Freshness#recent recent} value to the start of {@code buffer}. If the key is in
     * memory this allocates nothing. Any part of the buffer that does not receive the value may be overwritten too.
     *
     * @return the value's length, or -1 if the key is absent. If that is more than the buffer holds, the value was not
     *     copied: read again with a larger one
     */
    public int read(byte[] key, byte[] buffer) {
        Probe.checkKey(key);
        int length = Probe.own().read(guest.reads(), key, requireNonNull(buffer));
        if (length != Probe.NOT_IN_MEMORY) return length;
        Item item = first(blocking.load(key)).orElse(null);
        if (item == null) return Probe.ABSENT;
        if (item.size() <= buffer.length) item.valueBuffer().get(buffer, 0, item.size());
        return item.size();
    }

    @Override
    public Items getAllBytes(Collection<byte[]> keys, Freshness freshness) {
        return blocking.get(keys, freshness);
    }

    /** Every item under the prefix, at one recent index. */
    public Items list(String prefix) {
        return list(prefix, Freshness.recent());
    }

    /** Every item under the prefix, at one index. */
    public Items list(String prefix, Freshness freshness) {
        return list(Text.utf8(prefix), freshness);
    }

    /** Every item under the prefix, at one index. The timeout applies to each page, and no value is cached. */
    public Items list(byte[] prefix, Freshness freshness) {
        return blocking.list(prefix, freshness);
    }

    /** The position of a state that is as fresh as asked for. No later read shows an earlier one. */
    public Position position(Freshness freshness) {
        return blocking.get(List.of(), freshness).position();
    }

    /** How it stands now. This never throws, and waits for no other node. */
    public ProxyStatus status() {
        return guest.status();
    }

    /** Stops its threads, removes its meters and unlocks its directory. Reads that are waiting fail at once. */
    @Override
    public void close() {
        guest.close();
    }

    private static Optional<Item> first(Items items) {
        return items.asList().stream().findFirst();
    }

    /** A proxy's settings. A value that cannot work is refused at once, with {@link IllegalArgumentException}. */
    public static final class Builder {
        private static final Duration READY_POLL = Duration.ofMillis(10);

        private final ProxyPlan plan;
        private Duration timeout = Duration.ofSeconds(5);

        private Builder(Path data, String... upstreams) {
            require(!data.toString().isEmpty(), "the data directory is empty text; give a path");
            require(upstreams.length > 0, "the proxy has no upstream; give the peer address of a relay or replica");
            plan = new ProxyPlan(
                    data, Arrays.stream(upstreams).map(Builder::upstream).toList());
        }

        /** The name that the fleet knows it by, which also picks its shard. By default, the host name. */
        public Builder name(String name) {
            plan.name = checkedName(name);
            return this;
        }

        /** The data centre that its reads are counted for. The default is its relay's. */
        public Builder site(String site) {
            plan.site = checkedName(site);
            return this;
        }

        /** Whether it counts each key that is read, as it does by default. If not, reports of unused keys show a gap. */
        public Builder countReads(boolean count) {
            plan.countsReads = count;
            return this;
        }

        /** The memory tier, outside the heap: 256 MB by default, and at most three quarters of the JVM's direct memory. */
        public Builder memoryBytes(long bytes) {
            require(
                    bytes >= MemoryTier.BYTES_MIN,
                    bytes + " bytes of memory are too few; give " + MemoryTier.BYTES_MIN);
            require(
                    bytes <= ProxyPlan.memoryBytesMax(),
                    "this JVM has no room for %d bytes of memory; give at most %d, or raise -XX:MaxDirectMemorySize"
                            .formatted(bytes, ProxyPlan.memoryBytesMax()));
            plan.memoryBytes = bytes;
            return this;
        }

        /** The most values kept on disk: 10 GB by default. */
        public Builder cacheBytes(long bytes) {
            require(bytes >= 0 && bytes <= 1L << 60, "a cache cannot have " + bytes + " bytes; use 0 to 2^60");
            plan.cacheBytes = bytes;
            return this;
        }

        /** How long a newly written value is kept although nobody has read it: 10 minutes by default. */
        public Builder recentWindow(Duration window) {
            plan.recentWindow = atLeast(0, "recentWindow", window);
            return this;
        }

        /** How long a value is kept after its last use: 3 days by default. */
        public Builder retention(Duration retention) {
            plan.retention = atLeast(0, "retention", retention);
            return this;
        }

        /** It is not {@linkplain ProxyStatus#isReady ready} while it may be staler than this, but still answers. */
        public Builder maxLag(Duration lag) {
            plan.lagMax = atLeast(1000, "maxLag", lag);
            return this;
        }

        /** How long a read may wait: 5 s by default. */
        public Builder timeout(Duration timeout) {
            this.timeout = atLeast(1, "timeout", timeout);
            return this;
        }

        /** After a restore: replaces the database in the directory with this one, once an upstream holds it. */
        public Builder adoptDatabase(String id) {
            plan.adopted = DatabaseId.parse(id)
                    .orElseThrow(() -> new IllegalArgumentException(
                            Text.quote(id) + " is no database id; use the 32 digits that the restore printed"));
            return this;
        }

        /**
         * Speaks mutual TLS to upstreams. The context holds a node's certificate and trusts the cluster's CA. It is
         * asked for at each new connection, so that certificates can be renewed, and the supplier must not block.
         */
        public Builder tls(Supplier<SSLContext> context) {
            plan.tls = requireNonNull(context);
            return this;
        }

        /** Keeps the proxy's meters in this registry until it is closed, each with its directory as the tag {@code data}. */
        public Builder meters(MeterRegistry registry) {
            plan.meters = requireNonNull(registry);
            return this;
        }

        /**
         * Opens the directory, and returns without waiting for an upstream. Reads fail until it has its first copy.
         *
         * @throws CinnabarClientException if the directory cannot be used
         */
        public EmbeddedProxy start() {
            try {
                return new EmbeddedProxy(new Guest(plan::start), timeout);
            } catch (CinnabarException e) {
                throw Guest.translate(e);
            }
        }

        /**
         * As {@link #start()}, and waits until it is {@linkplain ProxyStatus#isReady ready}.
         *
         * @throws CinnabarClientException if it is not in that time. It is then closed, and a later start goes on with
         *     its copy
         */
        public EmbeddedProxy start(Duration readyWithin) {
            long deadlineNanos =
                    System.nanoTime() + atLeast(0, "readyWithin", readyWithin).toNanos();
            EmbeddedProxy proxy = start();
            try {
                for (ProxyStatus status = proxy.status(); !status.isReady(); status = proxy.status()) {
                    if (System.nanoTime() - deadlineNanos >= 0) {
                        throw new CinnabarClientException(
                                Code.UNAVAILABLE,
                                "after %d ms the embedded proxy is %s".formatted(readyWithin.toMillis(), status));
                    }
                    proxy.guest.pause(READY_POLL);
                }
                return proxy;
            } catch (RuntimeException e) {
                proxy.close();
                throw e;
            }
        }

        private static String checkedName(String name) {
            require(
                    !name.isBlank()
                            && name.getBytes(UTF_8).length <= Limits.NAME_BYTES_MAX
                            && name.codePoints().noneMatch(Text::isInvisible),
                    Text.quote(name) + " is not a name; use 1 to " + Limits.NAME_BYTES_MAX
                            + " bytes of printable text");
            return name;
        }

        private static Address.Tcp upstream(String text) {
            try {
                Address.Tcp address = Address.Tcp.parse(text);
                require(address.port() != 0, Text.quote(text) + " has port 0; give the port that the node listens on");
                return address;
            } catch (CinnabarException e) {
                throw new IllegalArgumentException(e.getMessage(), e);
            }
        }

        private static Duration atLeast(long millis, String what, Duration time) {
            require(
                    time.compareTo(Duration.ofMillis(millis)) >= 0 && time.compareTo(Durations.MAX) <= 0,
                    "%s cannot be %s; use %d ms to 100 years".formatted(what, time, millis));
            return time;
        }

        private static void require(boolean holds, String otherwise) {
            if (!holds) throw new IllegalArgumentException(otherwise);
        }
    }
}
