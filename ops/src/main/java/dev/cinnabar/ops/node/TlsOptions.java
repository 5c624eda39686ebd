package dev.cinnabar.ops.node;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.server.Secrets;
import dev.cinnabar.replication.net.Tls;
import java.nio.file.Path;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** A node's certificate. */
public final class TlsOptions {
    static final String FLAGS = "--tls-cert, --tls-key and --tls-ca";

    @Spec(Spec.Target.MIXEE)
    CommandSpec command;

    @Option(
            names = "--tls-cert",
            paramLabel = "FILE",
            converter = Values.File.class,
            order = 41,
            description = "This node's PEM certificate. It turns on TLS for HTTP, and mutual TLS between nodes.")
    @Nullable
    Path certificate;

    @Option(
            names = "--tls-key",
            paramLabel = "FILE",
            converter = Values.File.class,
            order = 42,
            description = "That certificate's PEM key.")
    @Nullable
    Path key;

    @Option(
            names = "--tls-ca",
            paramLabel = "FILE",
            converter = Values.File.class,
            order = 43,
            description = "The PEM certificates of the CAs that sign nodes and clients.")
    @Nullable
    Path authorities;

    /** Refuses some of the three without the others. */
    boolean areGiven() {
        long given = Stream.of(certificate, key, authorities)
                .filter(Objects::nonNull)
                .count();
        if (given == 1 || given == 2)
            throw new ParameterException(command.commandLine(), FLAGS + " go together; give all three, or none");
        return given > 0;
    }

    public @Nullable Tls load(Secrets secrets) {
        return areGiven()
                ? secrets.tls(requireNonNull(certificate), requireNonNull(key), requireNonNull(authorities))
                : null;
    }
}
