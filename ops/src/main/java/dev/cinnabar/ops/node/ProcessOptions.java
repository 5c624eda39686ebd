package dev.cinnabar.ops.node;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.ops.config.Values;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The flags of every command that runs nodes. */
final class ProcessOptions {
    @Spec(Spec.Target.MIXEE)
    CommandSpec command;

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
            names = "--insecure",
            order = 91,
            description = "Allow listeners beyond loopback, although they have no encryption or authentication.")
    boolean insecure;

    /** Refuses an address that other machines could reach, unless the user has accepted that. */
    void checkExposure(String flag, @Nullable Address address) {
        if (insecure || !(address instanceof Address.Tcp tcp)) return;
        try {
            if (Arrays.stream(InetAddress.getAllByName(tcp.host())).allMatch(InetAddress::isLoopbackAddress)) return;
        } catch (UnknownHostException e) {
            throw new CinnabarException(
                    ErrorCode.CANNOT_START,
                    "cannot listen on %s: its host name does not resolve; check %s".formatted(address, flag),
                    e);
        }
        throw wrongUsage(("%s %s can be reached from other machines, and has no encryption or authentication;"
                        + " use 127.0.0.1, or add --insecure on a network that you trust")
                .formatted(flag, address));
    }

    ParameterException wrongUsage(String message) {
        return new ParameterException(command.commandLine(), message);
    }
}
