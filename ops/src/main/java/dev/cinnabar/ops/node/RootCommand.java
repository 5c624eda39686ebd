package dev.cinnabar.ops.node;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.server.Endpoint;
import dev.cinnabar.ops.server.Server;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.root.RootNode;
import dev.cinnabar.root.RootSettings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "root",
        description = "Run a root: it takes writes and orders them, alone or in a Raft group.",
        customSynopsis = "cinnabar root --data DIR --http ADDR --peer ADDR [--raft ADDR [--cluster ADDR,...|--join]]",
        footer = "  cinnabar root --data root --http 127.0.0.1:7400 --peer 127.0.0.1:7410")
public final class RootCommand extends NodeCommand {
    @Option(
            names = "--peer",
            paramLabel = "ADDR",
            converter = Values.Tcp.class,
            order = 12,
            description = "Serve replicas on HOST:PORT.")
    Address.@Nullable Tcp peer;

    @Option(
            names = "--raft",
            paramLabel = "ADDR",
            converter = Values.Tcp.class,
            order = 13,
            description = "Talk to the other members on HOST:PORT, the address by which they know this one.")
    Address.@Nullable Tcp raft;

    @Option(
            names = "--cluster",
            paramLabel = "ADDR",
            split = ",",
            converter = Values.Remote.class,
            order = 14,
            description = "The --raft addresses of the 1, 3 or 5 members of a new root (default: this one alone).")
    List<Address.Tcp> cluster = List.of();

    @Option(
            names = "--join",
            order = 15,
            description = "With an empty --data, wait for a running root instead of beginning one.")
    boolean join;

    @Option(
            names = "--batch-window",
            paramLabel = "TIME",
            defaultValue = "0ms",
            converter = Values.BatchWindow.class,
            order = 30,
            description = "Gather writes this long, up to 500ms, for fewer disk flushes (default: 0ms).")
    Duration batchWindow;

    @Option(
            names = "--admin-token-file",
            paramLabel = "FILE",
            converter = Values.File.class,
            order = 40,
            description = "Turn access control on: writes need a producer's token, or the one in this file.")
    @Nullable
    Path adminTokenFile;

    @Mixin
    RetentionOptions keep;

    public RootCommand(Terminal terminal) {
        super(Role.ROOT, terminal);
    }

    @Override
    void check() {
        if (http == null) throw process.wrongUsage("a root takes writes over HTTP; add --http 127.0.0.1:7400");
        try {
            settings().check(raft);
        } catch (CinnabarException e) {
            throw process.wrongUsage(CinnabarException.describe(e));
        }
    }

    @Override
    @Nullable
    Address address(Endpoint endpoint) {
        return switch (endpoint) {
            case PEER -> peer;
            case RAFT -> raft;
            case HTTP, MEMCACHED, KT_HTTP -> super.address(endpoint);
        };
    }

    @Override
    @Nullable
    Path adminTokenFile() {
        return adminTokenFile;
    }

    @Override
    Node open(NodeContext context, Server server) {
        return RootNode.start(
                context, keep.retention(), settings(), server.listener(Endpoint.RAFT), server.listener(Endpoint.PEER));
    }

    private RootSettings settings() {
        return new RootSettings(batchWindow, cluster, join);
    }
}
