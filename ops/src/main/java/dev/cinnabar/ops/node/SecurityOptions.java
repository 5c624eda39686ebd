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
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A node's flags for TLS and tokens, and what follows from them for each listener. */
final class SecurityOptions {

    @Mixin
    TlsOptions tls;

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
        tls.areGiven();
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
        Tls loaded = tls.load(secrets);
        return new Protection(loaded, plainHttp ? null : loaded, process.socketAccess());
    }

    /**
     * Whom each listener that speaks HTTP lets in. {@code --insecure} permits a listener that lacks protection,
     * and never switches off any that it has.
     */
    Map<Endpoint, AccessPolicy> policies(
            ProcessOptions process,
            Role role,
            Map<Endpoint, Address> addresses,
            @Nullable Path adminTokenFile,
            Secrets secrets) {
        var adminToken = adminTokenFile == null ? null : secrets.token("--admin-token-file", adminTokenFile);
        var readToken = readTokenFile == null ? null : secrets.token("--read-token-file", readTokenFile);
        boolean knowsReaders = role == Role.ROOT ? adminTokenFile != null : hasHttps();
        var policies = new EnumMap<Endpoint, AccessPolicy>(Endpoint.class);
        addresses.forEach((endpoint, address) -> {
            if (!endpoint.speaksHttp()) return;
            String flag = "--" + endpoint.label();
            boolean guardsReads = readToken != null || (knowsReaders && ProcessOptions.isExposed(flag, address));
            policies.put(
                    endpoint,
                    new AccessPolicy(adminToken, readToken, guardsReads, process.hosts(flag, address, hasHttps())));
        });
        return policies;
    }

    /** What the listener lacks to face other machines, or null. */
    private @Nullable String remedy(Endpoint endpoint, boolean openRoot) {
        String addTls = "add " + TlsOptions.FLAGS + " (see `cinnabar certs`)";
        return switch (endpoint) {
            case MEMCACHED -> "use a Unix socket";
            case PEER, RAFT -> !tls.areGiven() ? addTls : null;
            case HTTP, KT_HTTP -> {
                if (hasHttps()) yield openRoot ? "add --admin-token-file" : null;
                yield (!tls.areGiven() ? addTls : "drop --plain-http")
                        + (openRoot ? " and add --admin-token-file" : "");
            }
        };
    }

    private boolean hasHttps() {
        return tls.areGiven() && !plainHttp;
    }
}
