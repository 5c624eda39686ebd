package dev.cinnabar.ops.node;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.server.Lifetime;
import dev.cinnabar.ops.server.Secrets;
import dev.cinnabar.ops.text.Summary;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.ReplicationSettings;
import dev.cinnabar.replication.follow.Bootstrap;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DiskSpace;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

@Command(
        name = "bootstrap",
        description = {
            "Fill a stopped node's directory from an upstream, or bring it up to date.",
            "If it is interrupted, the same command or the node itself goes on from where it stopped."
        },
        customSynopsis = "cinnabar bootstrap --data DIR --upstream ADDR,... [--rate SIZE] [OPTIONS]",
        footer = "  cinnabar bootstrap --data replica --upstream 127.0.0.1:7410 --rate 20MB")
public final class BootstrapCommand implements Runnable {
    private static final Duration POLL_PERIOD = Duration.ofMillis(50);
    /** Nothing is read through the memory tier. */
    private static final long MEMORY_BYTES = 1 << 20;

    @Spec
    CommandSpec spec;

    @Option(
            names = "--data",
            paramLabel = "DIR",
            required = true,
            converter = Values.File.class,
            order = 1,
            description = "The node's directory. It is created if need be.")
    Path data;

    @Option(
            names = "--upstream",
            paramLabel = "ADDR",
            required = true,
            split = ",",
            converter = Values.Remote.class,
            order = 2,
            description = "The --peer addresses of nodes to copy from.")
    List<Address.Tcp> upstreams;

    @Option(
            names = "--role",
            paramLabel = "ROLE",
            converter = Values.FollowerRole.class,
            order = 3,
            description = "replica, relay or proxy (default: that of --data, and replica for a new one).")
    @Nullable
    Role role;

    @Option(
            names = "--engine",
            paramLabel = "ENGINE",
            converter = Values.Engine.class,
            order = 4,
            description = "A replica's engine: rocksdb or lmdb (default: that of --data, or rocksdb).")
    @Nullable
    EngineKind engine;

    @Option(
            names = "--delay",
            paramLabel = "TIME",
            converter = Values.Time.class,
            order = 4,
            description = "A delayed replica's --delay (default: the one that it last ran with, or 0s).")
    @Nullable
    Duration delay;

    @Option(
            names = "--timeout",
            paramLabel = "TIME",
            defaultValue = "1m",
            converter = Values.Time.class,
            order = 5,
            description = "Give up after this long without a source (default: 1m).")
    Duration timeout;

    @Option(names = "--json", order = 6, description = "Print the result as JSON.")
    boolean json;

    @Mixin
    CopyOptions copy;

    @Mixin
    TlsOptions tls;

    private final Terminal terminal;

    public BootstrapCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public void run() {
        Role owner = role != null ? role : DataDirectory.roleAt(data).orElse(Role.REPLICA);
        if (owner == Role.ROOT)
            throw wrongUsage(data + " is a root's; a member catches up from its leader, with --join");
        if (owner != Role.REPLICA && engine == EngineKind.LMDB)
            throw wrongUsage("only a replica can use lmdb; leave --engine out");
        if (owner != Role.REPLICA && delay != null)
            throw wrongUsage("only a replica has a --delay; give this node an --upstream in the ring");
        var replication = new ReplicationSettings(Message.VERSION_MAX, copy.settings(), null);
        var meters = new SimpleMeterRegistry();
        Lifetime lifetime = Lifetime.begin();
        try (var secrets = new Secrets();
                var network = new Network("peer", 1, tls.load(secrets))) {
            var context = new NodeContext(
                    "bootstrap",
                    data,
                    MEMORY_BYTES,
                    new DiskSpace(data, null),
                    replication,
                    network,
                    meters,
                    Lifetime::fail);
            try (Bootstrap bootstrap = Bootstrap.start(context, owner, engine, upstreams, copy.adopted, delay)) {
                report(await(bootstrap, lifetime), (long)
                        meters.counter("cinnabar.copy.bytes").count());
            }
        }
    }

    private Head await(Bootstrap bootstrap, Lifetime lifetime) {
        long sourcedNanos = System.nanoTime();
        while (!lifetime.awaitStop(POLL_PERIOD)) {
            Head result = bootstrap.result();
            if (result != null) return result;
            terminal.progress(bootstrap::progress);
            if (bootstrap.hasSource()) sourcedNanos = System.nanoTime();
            if (System.nanoTime() - sourcedNanos > timeout.toNanos())
                throw unfinished(
                        "it has had no source within --timeout (%s); check that --upstream has --peer addresses"
                                .formatted(bootstrap.progress()));
        }
        throw unfinished("stopped");
    }

    private void report(Head head, long bytes) {
        terminal.println(new Summary(json)
                .word("database", head.database())
                .number("index", head.index())
                .number("keys", head.keys())
                .number("bytes", bytes)
                .toString());
    }

    private ParameterException wrongUsage(String message) {
        return new ParameterException(spec.commandLine(), message);
    }

    private static CinnabarException unfinished(String why) {
        return new CinnabarException(ErrorCode.UNAVAILABLE, why + ". Run this again to go on from here");
    }
}
