package dev.cinnabar.ops.node;

import dev.cinnabar.core.Address;
import dev.cinnabar.gateway.http.AccessPolicy;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.server.AuxiliaryListener;
import dev.cinnabar.ops.server.Protection;
import dev.cinnabar.replication.net.SocketAccess;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The flags of a bridge's listener, which serves nothing but health and metrics, in plain HTTP. */
public final class MetricsOptions {
    @Spec(Spec.Target.MIXEE)
    CommandSpec command;

    @Option(
            names = "--http",
            paramLabel = "ADDR",
            converter = Values.Tcp.class,
            order = 70,
            description = "Serve /healthz and /metrics on HOST:PORT.")
    Address.@Nullable Tcp http;

    @Option(
            names = "--insecure",
            order = 71,
            description = "Allow --http beyond loopback, although it has no TLS or authentication.")
    boolean insecure;

    /** Null unless one is asked for. */
    public @Nullable AuxiliaryListener listen() {
        if (http == null) return null;
        boolean exposed = ProcessOptions.isExposed("--http", http);
        if (exposed && !insecure) {
            throw new ParameterException(
                    command.commandLine(),
                    "--http " + http + " can be reached from other machines, and lacks TLS or authentication;"
                            + " use 127.0.0.1, or add --insecure on a network that you trust");
        }
        Set<String> hosts = exposed ? null : Set.of(http.host().toLowerCase(Locale.ROOT));
        var listener = new AuxiliaryListener();
        listener.serveBridge(
                http, new Protection(null, null, SocketAccess.BY_UMASK), new AccessPolicy(null, null, false, hosts));
        return listener;
    }
}
