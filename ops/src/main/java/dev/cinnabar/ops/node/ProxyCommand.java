package dev.cinnabar.ops.node;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.server.Server;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.proxy.ProxyNode;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.copy.CopySettings;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "proxy",
        description = "Run a proxy: it knows every key, and keeps the values that this server reads.",
        customSynopsis = "cinnabar proxy --data DIR --upstream ADDR,... [OPTIONS]",
        footer = "  cinnabar proxy --data proxy --upstream 127.0.0.1:7412 --memcached unix:proxy/memcached.sock")
public final class ProxyCommand extends NodeCommand {
    @Option(
            names = "--upstream",
            paramLabel = "ADDR",
            required = true,
            split = ",",
            converter = Values.Remote.class,
            order = 2,
            description = "The --peer addresses of relays, or in a small site of replicas.")
    List<Address.Tcp> upstreams;

    @Option(
            names = "--hand-over",
            order = 81,
            description = "Replace the proxy that runs on --data with this flag, without refusing a connection.")
    boolean handOver;

    @Mixin
    CacheOptions cache;

    @Mixin
    CopyOptions copy;

    public ProxyCommand(Terminal terminal) {
        super(Role.PROXY, terminal);
    }

    @Override
    CopySettings copies() {
        return copy.settings();
    }

    @Override
    boolean handsOver() {
        return handOver;
    }

    @Override
    Node open(NodeContext context, Server server) {
        return ProxyNode.start(context, cache.settings(), upstreams, copy.adopted);
    }
}
