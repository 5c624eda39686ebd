package dev.cinnabar.ops.server;

import dev.cinnabar.ops.secret.NodeCredentials;
import dev.cinnabar.ops.secret.SecretFile;
import dev.cinnabar.ops.secret.Token;
import dev.cinnabar.ops.secret.Watched;
import dev.cinnabar.replication.net.Tls;
import dev.cinnabar.store.Threads;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A node's tokens and certificates, kept up to date with their files. A file that is bad at the start is an error. */
public final class Secrets implements AutoCloseable {
    private static final Duration POLL_PERIOD = Duration.ofMillis(500);
    private static final Duration EXPIRY_NOTICE = Duration.ofDays(14);
    private static final Duration REMINDER_PERIOD = Duration.ofHours(1);
    private static final Logger LOG = LoggerFactory.getLogger(Secrets.class);

    private final List<Watched<?>> watched = new CopyOnWriteArrayList<>();
    private final ScheduledExecutorService timer = Threads.timer("secrets");
    private @Nullable Watched<NodeCredentials> credentials;

    /** Tests whether a token is the one in the file. */
    public Predicate<String> token(String flag, Path path) {
        var file = SecretFile.read(flag, path);
        var token = new Watched<>("token of " + flag, List.of(file), Token.in(file), files -> Token.in(files.get(0)));
        watched.add(token);
        return shown -> token.get().matches(shown);
    }

    /** A node starts even with an expired certificate, since it can still serve what it holds; but it reloads none. */
    public Tls tls(Path certificate, Path key, Path authorities) {
        List<SecretFile> first = List.of(
                SecretFile.read("--tls-cert", certificate),
                SecretFile.read("--tls-key", key),
                SecretFile.read("--tls-ca", authorities));
        Function<List<SecretFile>, NodeCredentials> parse =
                files -> NodeCredentials.in(files.get(0), files.get(1), files.get(2));
        var current = new Watched<>("TLS certificates", first, parse.apply(first), files -> {
            NodeCredentials next = parse.apply(files);
            String untimely = next.untimely(Instant.now());
            if (untimely != null) throw files.get(0).unusable(untimely);
            return next;
        });
        watched.add(current);
        credentials = current;
        return new Tls(() -> current.get().context());
    }

    /** Starts looking for changes to all that has been loaded. */
    public void watch() {
        if (watched.isEmpty()) return;
        Threads.every(timer, POLL_PERIOD, "reload tokens and certificates", () -> watched.forEach(Watched::poll));
        Watched<NodeCredentials> current = credentials;
        if (current != null)
            Threads.every(timer, REMINDER_PERIOD, "check the certificate's dates", () -> remind(current.get()));
    }

    /** As {@link #watch()}, and shows in these meters how it goes. */
    public void watch(MeterRegistry meters) {
        if (watched.isEmpty()) return;
        watch();
        Gauge.builder(
                        "cinnabar.secrets.stale",
                        () -> watched.stream().filter(Watched::isStale).count())
                .description("Tokens and certificates whose files have changed to something unusable")
                .register(meters);
        Watched<NodeCredentials> current = credentials;
        if (current == null) return;
        expiryGauge(meters, "node", () -> current.get().expiry());
        expiryGauge(meters, "ca", () -> current.get().caExpiry());
    }

    @Override
    public void close() {
        Threads.stop(timer);
    }

    private static void remind(NodeCredentials own) {
        Instant now = Instant.now();
        String untimely = own.untimely(now);
        if (untimely != null) {
            LOG.error("other nodes and TLS clients refuse --tls-cert: {}", untimely);
            return;
        }
        // A certificate that is meant to be short-lived is not late until its last tenth.
        Duration tenth = Duration.between(own.start(), own.expiry()).dividedBy(10);
        Duration left = Duration.between(now, own.expiry());
        if (left.compareTo(EXPIRY_NOTICE) < 0 && left.compareTo(tenth) < 0) {
            LOG.warn("the certificate in --tls-cert expires at {}; renew it", own.expiry());
        }
    }

    private static void expiryGauge(MeterRegistry meters, String certificate, Supplier<Instant> expiry) {
        Gauge.builder("cinnabar.tls.expiry.timestamp", () -> expiry.get().getEpochSecond())
                .description("When the node's certificate, or the first of its CAs, expires")
                .baseUnit("seconds")
                .tag("certificate", certificate)
                .register(meters);
    }
}
