package dev.cinnabar.ops.client;

import dev.cinnabar.bridge.cluster.ClusterSource;
import dev.cinnabar.bridge.cluster.MirrorBridge;
import dev.cinnabar.bridge.sink.Bridge;
import dev.cinnabar.bridge.sink.RootTarget;
import dev.cinnabar.bridge.sink.Sink;
import dev.cinnabar.bridge.sink.Target;
import dev.cinnabar.client.BridgeClient;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.Limits;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.node.TlsOptions;
import dev.cinnabar.ops.server.Secrets;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.replication.follow.Tap;
import dev.cinnabar.replication.net.Network;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "bridge cluster",
        description = {
            "Feed the root at --url from another cluster: a copy of its keys, and then every change.",
            "With --mirror a new root gets the very same log, and takes no other writes until `cinnabar promote`."
                    + " Two bridges may run at once."
        },
        customSynopsis = "cinnabar bridge cluster --upstream ADDR,... [--prefix PREFIX | --mirror] [OPTIONS]",
        footer = "  cinnabar bridge cluster --upstream 127.0.0.1:7410 --url http://127.0.0.1:7500 --mirror")
public final class BridgeClusterCommand extends BridgeCommand {
    @Option(
            names = "--upstream",
            paramLabel = "ADDR",
            required = true,
            split = ",",
            converter = Values.Remote.class,
            order = 1,
            description = "The --peer addresses of the source's root members or replicas.")
    List<Address.Tcp> upstreams;

    @Option(names = "--prefix", paramLabel = "PREFIX", order = 2, description = "Take only the keys that begin so.")
    @Nullable
    String prefix;

    @Option(names = "--mirror", order = 3, description = "Keep the database id, indexes, times and hashes.")
    boolean mirror;

    @Option(
            names = "--position",
            paramLabel = "NAME",
            order = 4,
            description = "The name under which the root keeps this bridge's position (default: cluster).")
    @Nullable
    String position;

    @Option(
            names = "--recopy",
            order = 5,
            description = "If the source's log no longer continues the position, copy again and delete what it lacks.")
    boolean recopy;

    @Mixin
    TlsOptions tls;

    @Override
    Runnable bridge(BridgeClient root) {
        if (mirror && prefix != null) throw wrong("a mirror has the whole log; leave out --prefix or --mirror");
        if (mirror && position != null) throw wrong("a mirror's position is its own log; leave out --position");
        byte[] prefixBytes = RawText.bytes(Objects.toString(prefix, ""));
        if (prefixBytes.length > Limits.KEY_BYTES_MAX)
            throw wrong("--prefix is longer than any key; give at most " + Limits.KEY_BYTES_MAX + " bytes");
        if (mirror) return new MirrorBridge(tap(), MirrorBridge.at(root), recopy);
        Target target = target(root, Objects.toString(position, "cluster"));
        var source = new ClusterSource(tap(), prefixBytes, recopy, () -> RootTarget.patiently(root::database));
        return new Bridge(source, target, Sink.WINDOW);
    }

    /** It lasts as long as the process. */
    private Tap tap() {
        var secrets = new Secrets();
        var network = new Network("peer", 1, tls.load(secrets));
        secrets.watch();
        return new Tap(network, upstreams, !mirror);
    }
}
