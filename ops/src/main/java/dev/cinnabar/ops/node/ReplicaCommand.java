package dev.cinnabar.ops.node;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.server.Endpoint;
import dev.cinnabar.ops.server.Server;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.replica.ReplicaNode;
import dev.cinnabar.replica.ReplicaSettings;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.copy.CopySettings;
import dev.cinnabar.replication.ring.Delay;
import dev.cinnabar.store.engine.EngineKind;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "replica",
        description = "Run a replica: it follows the log and keeps every value.",
        customSynopsis = "cinnabar replica --data DIR --upstream ADDR,... [--peer ADDR] [OPTIONS]",
        footer = "  cinnabar replica --data replica --upstream 127.0.0.1:7410 --peer 127.0.0.1:7411")
public final class ReplicaCommand extends NodeCommand {
    @Option(
            names = "--upstream",
            paramLabel = "ADDR",
            required = true,
            split = ",",
            converter = Values.Remote.class,
            order = 2,
            description = "The --peer addresses of roots or other replicas.")
    List<Address.Tcp> upstreams;

    @Option(
            names = "--peer",
            paramLabel = "ADDR",
            converter = Values.Tcp.class,
            order = 12,
            description = "Serve replicas, relays and proxies on HOST:PORT.")
    Address.@Nullable Tcp peer;

    @Option(
            names = "--weight",
            paramLabel = "N",
            defaultValue = "" + ReplicaSettings.DEFAULT_WEIGHT,
            converter = Values.Count.class,
            order = 40,
            description =
                    "This replica's share of a relay's fetches, beside the other replicas' weights (default: ${DEFAULT-VALUE}).")
    int weight;

    @Option(
            names = "--engine",
            paramLabel = "ENGINE",
            converter = Values.Engine.class,
            order = 39,
            description = "rocksdb or lmdb (default: that of --data, and rocksdb for a new one).")
    @Nullable
    EngineKind engine;

    @Option(
            names = "--delay",
            paramLabel = "TIME",
            defaultValue = "0s",
            converter = Values.Time.class,
            order = 38,
            description =
                    "Apply each transaction only this long after its commit, and so delay all nodes below (default: 0s).")
    Duration delay;

    @Option(
            names = "--health-url",
            paramLabel = "URL",
            converter = Values.HealthUrl.class,
            order = 38,
            description = "With --delay, advance only while this answers 200.")
    @Nullable
    URI healthUrl;

    @Mixin
    RetentionOptions keep;

    @Mixin
    CopyOptions copy;

    public ReplicaCommand(Terminal terminal) {
        super(Role.REPLICA, terminal);
    }

    @Override
    void check() {
        if (healthUrl != null && delay.isZero())
            throw process.wrongUsage("--health-url stops only a delayed ring; add a --delay such as 10m");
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
        var settings = new ReplicaSettings(weight, copy.adopted, engine, new Delay(delay, keep.logBytes), healthUrl);
        return ReplicaNode.start(context, keep.retention(), upstreams, server.listener(Endpoint.PEER), settings);
    }
}
