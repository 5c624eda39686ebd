package dev.cinnabar.ops.client;

import dev.cinnabar.core.Key;
import dev.cinnabar.ops.api.AccessOptions;
import dev.cinnabar.ops.api.NodeClient;
import dev.cinnabar.ops.api.Remote;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Terminal;
import java.net.URI;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** What every client command has: a node to ask, and a terminal to answer on. */
abstract class ClientCommand implements Runnable {
    final Terminal terminal;

    @Spec
    CommandSpec spec;

    @Option(
            names = "--url",
            paramLabel = "URL",
            defaultValue = "http://127.0.0.1:7400",
            converter = Values.Url.class,
            order = 90,
            description = "The node's HTTP address (default: CINNABAR_URL, or http://127.0.0.1:7400).")
    URI url;

    @Option(
            names = "--timeout",
            paramLabel = "TIME",
            defaultValue = "10s",
            converter = Values.Timeout.class,
            order = 91,
            description = "How long each request waits for the node (default: CINNABAR_TIMEOUT, or 10s).")
    Duration timeout;

    @Mixin
    AccessOptions access;

    private @Nullable Remote remote;

    ClientCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    NodeClient node() {
        return node(timeout);
    }

    /** For a request that waits out {@code --timeout} at the node, and then for those that do not answer. */
    NodeClient surveyingNode() {
        return node(timeout.plusSeconds(3));
    }

    private NodeClient node(Duration patience) {
        // Once, because a token may come through a pipe.
        if (remote == null) remote = access.remote(url, spec.commandLine());
        return new NodeClient(remote, patience);
    }

    ParameterException wrong(String message) {
        return new ParameterException(spec.commandLine(), message);
    }

    /** The key that an argument spells, byte for byte. */
    static Key key(String argument) {
        return Key.of(RawText.bytes(argument));
    }
}
