package dev.cinnabar.ops.node;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import dev.cinnabar.gateway.http.AccessPolicy;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.server.Endpoint;
import dev.cinnabar.ops.server.Protection;
import dev.cinnabar.ops.server.Secrets;
import dev.cinnabar.replication.net.Tls;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A node's flags for TLS and tokens, and what follows from them for each listener. */
final class SecurityOptions {
    private static final String TLS_FLAGS = "--tls-cert, --tls-key and --tls-ca";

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

    @Option(
            names = "--plain-http",
            order = 44,
            description = "Serve HTTP without TLS although there is a certificate, for services on this machine.")
    boolean plainHttp;

    @Option(
            names = "--read-token-file",
            paramLabel = "FILE",
            converter = Values.File.class,
            order = 45,
            description = "HTTP reads need the token in this file, or a client certificate. Not for a root.")
    @Nullable
    Path readTokenFile;

    /** Refuses flags that do not go together, and listeners that they would leave open to other machines. */
    void check(ProcessOptions process, Role role, Map<Endpoint, Address> addresses, @Nullable Path adminTokenFile) {
        long given = Stream.of(certificate, key, authorities)
                .filter(Objects::nonNull)
                .count();
        if (given == 1 || given == 2) throw process.wrongUsage(TLS_FLAGS + " go together; give all three, or none");
        if (role == Role.ROOT && readTokenFile != null) {
            throw process.wrongUsage("a root takes no --read-token-file: its readers show a producer's token;"
                    + " turn that on with --admin-token-file");
        }
        addresses.forEach((endpoint, address) -> {
            String remedy = remedy(endpoint, role == Role.ROOT && adminTokenFile == null);
            if (remedy != null) process.checkExposure("--" + endpoint.label(), address, remedy);
        });
    }

    Protection protection(ProcessOptions process, Secrets secrets) {
        Tls tls = certificate == null || key == null || authorities == null
                ? null
                : secrets.tls(certificate, key, authorities);
        return new Protection(tls, plainHttp ? null : tls, process.socketAccess());
    }

    /** {@code --insecure} permits a listener that lacks protection, and never switches off any that it has. */
    AccessPolicy policy(
            ProcessOptions process,
            Role role,
            Address.@Nullable Tcp http,
            @Nullable Path adminTokenFile,
            Secrets secrets) {
        boolean exposed = ProcessOptions.isExposed("--http", http);
        boolean knowsReaders = role == Role.ROOT ? adminTokenFile != null : hasHttps();
        return new AccessPolicy(
                adminTokenFile == null ? null : secrets.token("--admin-token-file", adminTokenFile),
                readTokenFile == null ? null : secrets.token("--read-token-file", readTokenFile),
                readTokenFile != null || (exposed && knowsReaders),
                process.hosts(http, hasHttps()));
    }

    /** What the listener lacks to face other machines, or null. */
    private @Nullable String remedy(Endpoint endpoint, boolean openRoot) {
        String addTls = "add " + TLS_FLAGS + " (see `cinnabar certs`)";
        return switch (endpoint) {
            case MEMCACHED -> "use a Unix socket";
            case PEER, RAFT -> certificate == null ? addTls : null;
            case HTTP -> {
                if (hasHttps()) yield openRoot ? "add --admin-token-file" : null;
                yield (certificate == null ? addTls : "drop --plain-http")
                        + (openRoot ? " and add --admin-token-file" : "");
            }
        };
    }

    private boolean hasHttps() {
        return certificate != null && !plainHttp;
    }
}
