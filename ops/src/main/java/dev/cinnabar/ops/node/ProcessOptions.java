package dev.cinnabar.ops.node;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.logging.LogOptions;
import dev.cinnabar.replication.net.SocketAccess;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.nio.file.attribute.GroupPrincipal;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The flags of every command that runs nodes. */
final class ProcessOptions {
    @Spec(Spec.Target.MIXEE)
    CommandSpec command;

    @Mixin
    LogOptions log;

    /** Read by {@link Settings}, before the command runs. */
    @Option(
            names = "--config",
            paramLabel = "FILE",
            converter = Values.File.class,
            order = 90,
            description = "A TOML file with a key for each flag. A flag beats a variable such as CINNABAR_DATA,"
                    + " and that beats the file.")
    @Nullable
    Path config;

    @Option(
            names = "--socket-mode",
            paramLabel = "MODE",
            converter = Values.Mode.class,
            order = 46,
            description = "A Unix socket's permissions, such as 0660 (default: by the umask; 0660 with a group).")
    @Nullable
    Integer socketMode;

    @Option(
            names = "--socket-group",
            paramLabel = "GROUP",
            converter = Values.Group.class,
            order = 47,
            description = "A Unix socket's group.")
    @Nullable
    GroupPrincipal socketGroup;

    @Option(
            names = "--allowed-hosts",
            paramLabel = "NAME",
            split = ",",
            converter = Values.HostName.class,
            order = 48,
            description = "Host names that HTTP answers to, besides localhost and IP addresses.")
    List<String> allowedHosts = List.of();

    @Option(
            names = "--insecure",
            order = 91,
            description = "Allow listeners beyond loopback, although they lack TLS or authentication.")
    boolean insecure;

    /** Refuses an unprotected address that other machines could reach, unless the user has accepted that. */
    void checkExposure(String flag, @Nullable Address address, String remedy) {
        if (insecure || !isExposed(flag, address)) return;
        throw wrongUsage(("%s %s can be reached from other machines, and lacks TLS or authentication;"
                        + " use 127.0.0.1, or %s, or add --insecure on a network that you trust")
                .formatted(flag, address, remedy));
    }

    static boolean isExposed(String flag, @Nullable Address address) {
        if (!(address instanceof Address.Tcp tcp)) return false;
        try {
            return !Arrays.stream(InetAddress.getAllByName(tcp.host())).allMatch(InetAddress::isLoopbackAddress);
        } catch (UnknownHostException e) {
            throw new CinnabarException(
                    ErrorCode.CANNOT_START,
                    "cannot listen on %s: its host name does not resolve; check %s".formatted(address, flag),
                    e);
        }
    }

    /**
     * The host names that an HTTP listener answers to, or null for any. Unless told, one beyond loopback cannot
     * know its names, and one with TLS need not: a browser checks the name against the certificate. No browser
     * reaches a Unix socket.
     */
    @Nullable
    Set<String> hosts(String flag, @Nullable Address address, boolean tls) {
        if (!(address instanceof Address.Tcp http)) return null;
        if (allowedHosts.isEmpty() && (tls || isExposed(flag, http))) return null;
        var hosts = new HashSet<>(allowedHosts);
        hosts.add(http.host().toLowerCase(Locale.ROOT));
        return Set.copyOf(hosts);
    }

    SocketAccess socketAccess() {
        return new SocketAccess(socketMode, socketGroup);
    }

    ParameterException wrongUsage(String message) {
        return new ParameterException(command.commandLine(), message);
    }
}
