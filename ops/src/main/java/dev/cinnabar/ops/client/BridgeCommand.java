package dev.cinnabar.ops.client;

import dev.cinnabar.bridge.sink.RootTarget;
import dev.cinnabar.bridge.sink.Target;
import dev.cinnabar.client.BridgeClient;
import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.write.PositionMove;
import dev.cinnabar.ops.api.AccessOptions;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.logging.LogOptions;
import dev.cinnabar.ops.node.MetricsOptions;
import dev.cinnabar.ops.secret.Token;
import dev.cinnabar.ops.server.AuxiliaryListener;
import dev.cinnabar.ops.server.Lifetime;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** What every running bridge has: a root to write to, and a life that a signal ends. */
abstract class BridgeCommand implements Runnable {
    private static final Duration FAILURE_CHECK_PERIOD = Duration.ofMillis(100);

    @Spec
    CommandSpec spec;

    @Option(
            names = "--url",
            paramLabel = "URL",
            split = ",",
            defaultValue = "http://127.0.0.1:7400",
            converter = Values.Url.class,
            order = 90,
            description = "The members of the root to write to (default: CINNABAR_URL, or http://127.0.0.1:7400).")
    List<URI> urls;

    @Option(
            names = "--timeout",
            paramLabel = "TIME",
            defaultValue = "10s",
            converter = Values.Timeout.class,
            order = 91,
            description = "Warn, and try again, when the root takes this long (default: CINNABAR_TIMEOUT, or 10s).")
    Duration timeout;

    @Mixin
    AccessOptions access;

    @Mixin
    LogOptions log;

    @Mixin
    MetricsOptions metrics;

    /** Checks the flags, and returns the bridge's work. */
    abstract Runnable bridge(BridgeClient root);

    /** A signal waits for nothing: what was gathered and not committed is read from the source again. */
    @Override
    public final void run() {
        Token token = access.token(spec.commandLine());
        Runnable bridge = bridge(new BridgeClient(
                urls.stream().map(URI::toString).toList(),
                token == null ? null : token.reveal(),
                access.tls(urls),
                timeout));
        Lifetime lifetime = Lifetime.begin();
        AuxiliaryListener listener = metrics.listen();
        try (listener) {
            runUntilStopped(bridge, lifetime);
        }
    }

    private static void runUntilStopped(Runnable bridge, Lifetime lifetime) {
        CompletableFuture<Void> work = CompletableFuture.runAsync(bridge, task -> new Thread(task, "bridge").start());
        while (!work.isDone()) {
            if (lifetime.awaitStop(FAILURE_CHECK_PERIOD)) return;
        }
        Throwable failure = work.handle((done, thrown) -> Optional.ofNullable(thrown))
                .join()
                .map(CinnabarException::unwrap)
                .orElse(null);
        if (failure instanceof CinnabarException known) throw known;
        if (failure instanceof CinnabarClientException refusal)
            throw new CinnabarException(ErrorCode.CONFLICT, CinnabarException.describe(refusal), refusal);
        if (failure != null) Lifetime.fail(failure);
    }

    /** The root, with the position that a {@code --position} flag names. */
    Target target(BridgeClient root, String position) {
        try {
            return new RootTarget(root, PositionMove.requireName(position));
        } catch (CinnabarException e) {
            throw wrong(CinnabarException.describe(e));
        }
    }

    ParameterException wrong(String message) {
        return new ParameterException(spec.commandLine(), message);
    }
}
