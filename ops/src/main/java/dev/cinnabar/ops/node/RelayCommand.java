package dev.cinnabar.ops.node;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.server.Endpoint;
import dev.cinnabar.ops.server.Server;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.relay.RelayNode;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.copy.CopySettings;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "relay",
        description = "Run a relay: a proxy that also serves the other proxies of its data centre.",
        customSynopsis = "cinnabar relay --data DIR --upstream ADDR,... --peer ADDR [OPTIONS]",
        footer = "  cinnabar relay --data relay --upstream 127.0.0.1:7411 --peer 127.0.0.1:7412")
public final class RelayCommand extends NodeCommand {
    @Option(
            names = "--upstream",
            paramLabel = "ADDR",
            required = true,
            split = ",",
            converter = Values.Remote.class,
            order = 2,
            description =
                    "The --peer addresses of replicas, and of the data centre's relays, which may include this one.")
    List<Address.Tcp> upstreams;

    @Option(
            names = "--peer",
            paramLabel = "ADDR",
            required = true,
            converter = Values.Tcp.class,
            order = 12,
            description = "Serve proxies and other relays on HOST:PORT.")
    Address.Tcp peer;

    @Mixin
    SiteOptions site;

    @Mixin
    CacheOptions cache;

    @Mixin
    CopyOptions copy;

    public RelayCommand(Terminal terminal) {
        super(Role.RELAY, terminal);
    }

    @Override
    @Nullable
    Address address(Endpoint endpoint) {
        return endpoint == Endpoint.PEER ? peer : super.address(endpoint);
    }

    @Override
    CopySettings copies() {
        return copy.settings();
    }

    @Override
    Node open(NodeContext context, Server server) {
        return RelayNode.start(
                context,
                cache.settings(),
                site.settings(counts.siteOrDefault()),
                upstreams,
                requireNonNull(server.listener(Endpoint.PEER)),
                copy.adopted);
    }
}
