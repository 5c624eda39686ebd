package dev.cinnabar.client;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.core.Text;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * A connection to a Cinnabar database. Make one and share it between threads.
 *
 * <pre>{@code
 * try (var client = CinnabarClient.builder()
 *         .readFrom("http://127.0.0.1:7401")
 *         .writeTo("http://127.0.0.1:7400")
 *         .build()) {
 *     client.put("features/checkout", "on");
 *     client.get("features/checkout").map(Item::text);
 * }
 * }</pre>
 *
 * <p>Calls block. Each tries the addresses in turn until one answers or the {@linkplain Builder#timeout timeout} ends,
 * and then throws {@link CinnabarClientException}. However often a write is sent, it is applied at most once. A read
 * shows everything that this client has written or read before, at whichever node; only a restore of the database,
 * which the client follows, can take that back.
 */
public final class CinnabarClient implements KeyReader, AutoCloseable {
    private final Session session = new Session();
    private final Set<Watch> watches = ConcurrentHashMap.newKeySet();
    private final long timeoutNanos;
    private final Transport transport;
    private final Failover nodes;
    private final Writer writer;
    private final Reader reader;
    private final History history;

    private CinnabarClient(Builder builder) {
        timeoutNanos = builder.timeout.toNanos();
        transport = new Transport(builder.tls);
        nodes = new Failover(
                builder.readFrom.isEmpty() ? builder.writeTo : builder.readFrom,
                builder.readToken == null ? builder.token : builder.readToken);
        var members = new Failover(builder.writeTo, builder.token);
        writer = new Writer(transport, members, session, timeoutNanos);
        reader = new Reader(transport, nodes, writer, session, timeoutNanos);
        history = new History(
                members.size() == 0 ? reader : new Reader(transport, members, writer, session, timeoutNanos), writer);
    }

    /** Starts a client's settings. It needs {@link Builder#readFrom}, {@link Builder#writeTo} or both. */
    public static Builder builder() {
        return new Builder();
    }

    @Override
    public Optional<Item> get(byte[] key, Freshness freshness) {
        return reader.get(List.of(key), freshness).asList().stream().findFirst();
    }

    @Override
    public Items getAllBytes(Collection<byte[]> keys, Freshness freshness) {
        return reader.get(keys, freshness);
    }

    /** The position of a state that is as fresh as asked for. */
    public Position position(Freshness freshness) {
        return reader.get(List.of(), freshness).position();
    }

    /** Every item under the prefix, at one recent index. */
    public Items list(String prefix) {
        return list(prefix, Freshness.recent());
    }

    /** Every item under the prefix, at one index. */
    public Items list(String prefix, Freshness freshness) {
        return list(Text.utf8(prefix), freshness);
    }

    /** Every item under the prefix, at one index. The timeout applies to each page of the listing. */
    public Items list(byte[] prefix, Freshness freshness) {
        Reader.Page<Item> all = reader.list(prefix, true, freshness, Protocol::item);
        return Items.of(all.position(), all.items());
    }

    /** Every key under the prefix, without its value, at one recent index. */
    public KeyVersions listKeys(String prefix) {
        return listKeys(Text.utf8(prefix), Freshness.recent());
    }

    /** Every key under the prefix, without its value, at one index. */
    public KeyVersions listKeys(byte[] prefix, Freshness freshness) {
        Reader.Page<KeyVersions.KeyVersion> all = reader.list(prefix, false, freshness, Protocol::keyVersion);
        return new KeyVersions(all.position(), all.items());
    }

    /** Sets the key's value, and clears its flags and deadline. */
    public Commit put(String key, String value) {
        return put(key, value, PutOptions.none());
    }

    /** Sets the key's value, and clears its flags and deadline. */
    public Commit put(String key, byte[] value) {
        return put(key, value, PutOptions.none());
    }

    /** Sets the key's value, and clears its flags and deadline. */
    public Commit put(byte[] key, byte[] value) {
        return put(key, value, PutOptions.none());
    }

    /** Sets the key's value, flags and deadline. */
    public Commit put(String key, String value, PutOptions options) {
        return put(key, Text.utf8(value), options);
    }

    /** Sets the key's value, flags and deadline. */
    public Commit put(String key, byte[] value, PutOptions options) {
        return put(Text.utf8(key), value, options);
    }

    /** Sets the key's value, flags and deadline. */
    public Commit put(byte[] key, byte[] value, PutOptions options) {
        return commit(Transaction.builder().put(key, value, options).build());
    }

    /** Puts the value if the key has this version, where 0 means absent. Returns nothing if it has another. */
    public Optional<Commit> compareAndSet(String key, long version, String value) {
        return compareAndSet(Text.utf8(key), version, Text.utf8(value));
    }

    /** Puts the value if the key has this version, where 0 means absent. Returns nothing if it has another. */
    public Optional<Commit> compareAndSet(byte[] key, long version, byte[] value) {
        return tryCommit(
                Transaction.builder().ifVersion(key, version).put(key, value).build());
    }

    /** Removes the key. {@link Commit#changed} tells whether it existed. */
    public Commit delete(String key) {
        return delete(Text.utf8(key));
    }

    /** Removes the key. {@link Commit#changed} tells whether it existed. */
    public Commit delete(byte[] key) {
        return commit(Transaction.builder().delete(key).build());
    }

    /**
     * Applies the transaction.
     *
     * @throws CinnabarClientException with {@code CONDITION_FAILED} if a condition does not hold, and with {@code
     *     OUTCOME_UNKNOWN} if the transaction may have been applied; after any other code it was not
     * @throws IllegalStateException if the client has no {@linkplain Builder#writeTo write address}
     */
    public Commit commit(Transaction transaction) {
        return writer.commit(transaction);
    }

    /** As {@link #commit}, but returns nothing if a condition does not hold. */
    public Optional<Commit> tryCommit(Transaction transaction) {
        try {
            return Optional.of(commit(transaction));
        } catch (CinnabarClientException e) {
            if (e.code() == Code.CONDITION_FAILED) return Optional.empty();
            throw e;
        }
    }

    /** Reads of the past, diffs and reverts. */
    public History history() {
        return history;
    }

    /** Watches the prefix from a recent position, which includes all that this client has written or read. */
    public Watch watch(String prefix) {
        return watch(prefix, position(Freshness.recent()));
    }

    /** Watches the transactions under the prefix that come after a position, such as a listing's. */
    public Watch watch(String prefix, Position after) {
        return watch(Text.utf8(prefix), after);
    }

    /** Watches the transactions under the prefix that come after a position, such as a listing's. */
    public Watch watch(byte[] prefix, Position after) {
        var watch = new Watch(transport, nodes, session, timeoutNanos, Bytes.prefix(prefix), after, watches::remove);
        watches.add(watch);
        return watch;
    }

    /** Ends this client's watches. Later calls fail with {@code CLOSED}. The JDK closes idle connections in its own time. */
    @Override
    public void close() {
        transport.close();
        watches.forEach(Watch::close);
    }

    /** A client's settings. A value that cannot work is refused at once, with {@link IllegalArgumentException}. */
    public static final class Builder {
        /** Well within the hour for which the root remembers a write, so that a repeat is always recognised. */
        private static final Duration TIMEOUT_MAX = Duration.ofMinutes(30);

        private List<String> readFrom = List.of();
        private List<String> writeTo = List.of();
        private @Nullable String token;
        private @Nullable String readToken;
        private @Nullable SSLContext tls;
        private Duration timeout = Duration.ofSeconds(10);

        private Builder() {}

        /** The URLs that reads and watches go to, the best first: usually the local proxy. By default, {@link #writeTo}'s. */
        public Builder readFrom(String... urls) {
            readFrom = Arrays.stream(urls).map(Endpoint::parse).toList();
            return this;
        }

        /** The URLs of the root's members. Without them the client only reads. */
        public Builder writeTo(String... urls) {
            writeTo = Arrays.stream(urls).map(Endpoint::parse).toList();
            return this;
        }

        /** The token to send with every request. White space around it is ignored. */
        public Builder token(String token) {
            this.token = checked(token);
            return this;
        }

        /** The token to send to the read addresses instead of {@link #token}. */
        public Builder readToken(String token) {
            this.readToken = checked(token);
            return this;
        }

        /** For {@code https}, trusts the CAs in this PEM file instead of the JVM's. Replaces {@link #sslContext}. */
        public Builder trustCertificates(Path pem) {
            return sslContext(TrustedCertificates.from(pem));
        }

        /** For {@code https}, uses this context, which may hold a client certificate. */
        public Builder sslContext(SSLContext context) {
            this.tls = requireNonNull(context);
            return this;
        }

        /** How long a call may take with all its retries: 10 s by default, at most 30 minutes. */
        public Builder timeout(Duration timeout) {
            if (timeout.compareTo(Duration.ofMillis(1)) < 0 || timeout.compareTo(TIMEOUT_MAX) > 0) {
                throw new IllegalArgumentException("a timeout cannot be " + timeout + "; use 1 ms to 30 minutes");
            }
            this.timeout = timeout;
            return this;
        }

        /** Makes the client, which connects when it is first used. */
        public CinnabarClient build() {
            if (readFrom.isEmpty() && writeTo.isEmpty()) {
                throw new IllegalStateException("the client has no address; call readFrom, writeTo or both");
            }
            return new CinnabarClient(this);
        }

        private static String checked(String token) {
            if (token.strip().matches("[!-~]+")) return token.strip();
            throw new IllegalArgumentException("a token is one word of ASCII; check what was read as the token");
        }
    }
}
