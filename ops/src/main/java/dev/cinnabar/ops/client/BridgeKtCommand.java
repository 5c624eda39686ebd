package dev.cinnabar.ops.client;

import dev.cinnabar.bridge.kt.KtSettings;
import dev.cinnabar.bridge.kt.KtSource;
import dev.cinnabar.bridge.sink.Bridge;
import dev.cinnabar.bridge.sink.RootTarget;
import dev.cinnabar.bridge.sink.Sink;
import dev.cinnabar.bridge.sink.Target;
import dev.cinnabar.client.BridgeClient;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.Limits;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.RawText;
import java.util.HashMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "bridge kt",
        description = {
            "Follow a Kyoto Tycoon master, and write its updates to a root.",
            "The root keeps the position, so the bridge may be killed at any time, and two may run at once.",
            "A clear on the master deletes every key under --prefix."
        },
        footer = "  cinnabar bridge kt --upstream kt-master:1978 --load --prefix legacy/")
public final class BridgeKtCommand extends BridgeCommand {
    private static final int ID_MAX = 0xFFFF;

    @Option(
            names = "--upstream",
            required = true,
            paramLabel = "KT_ADDR",
            converter = Values.Remote.class,
            description = "The master, which needs an update log.")
    Address.Tcp upstream;

    @Option(names = "--db", paramLabel = "N", defaultValue = "0", description = "Which of its databases (default: 0).")
    int database;

    @Option(names = "--prefix", paramLabel = "PREFIX", defaultValue = "", description = "Put this before every key.")
    String prefix;

    @Option(
            names = "--position",
            paramLabel = "NAME",
            defaultValue = "kt",
            description = "The position's name on the root (default: kt).")
    String position;

    @Option(names = "--load", description = "If there is no position yet, first copy the master's records.")
    boolean load;

    @Option(names = "--prune", description = "With --load, also delete the keys under --prefix that the master lacks.")
    boolean prune;

    @Option(
            names = "--after",
            paramLabel = "TIMESTAMP",
            description = "If there is no position yet, begin after this timestamp of the log (default: at its start).")
    @Nullable
    Long after;

    @Option(
            names = "--memcached-flags",
            description = "Values end in four bytes of flags, as memcached's plug-in stores them with opts=f.")
    boolean memcachedFlags;

    @Option(
            names = "--expiry-prefix",
            arity = "1",
            paramLabel = "BOOL",
            description = "Whether stored values begin with an expiry: false for a database with ktopts=p.")
    @Nullable
    Boolean expiryPrefix;

    @Option(names = "--drop-oversized", description = "Delete a key whose value is past 25 MiB, and do not stop.")
    boolean dropOversized;

    @Option(
            names = "--sid",
            paramLabel = "N",
            defaultValue = "" + KtSettings.SERVER_ID,
            description = "The bridge's server id, which no Kyoto Tycoon server may have (default: "
                    + KtSettings.SERVER_ID + ").")
    int serverId;

    @Override
    Runnable bridge(BridgeClient root) {
        var source = new KtSource(settings());
        Target target = target(root, position);
        return () -> {
            var others = new HashMap<>(RootTarget.patiently(root::positions));
            others.remove(position);
            source.requireApartFrom(others);
            new Bridge(source, target, Sink.WINDOW).run();
        };
    }

    private KtSettings settings() {
        if (database < 0 || database > ID_MAX) throw wrong("--db must be from 0 to " + ID_MAX);
        if (serverId < 0 || serverId > ID_MAX) throw wrong("--sid must be from 0 to " + ID_MAX);
        if (after != null && after < 0) throw wrong("--after must be 0 or more");
        if (prune && !load) throw wrong("--prune is part of a load; give --load too");
        if (load && after != null) throw wrong("a load finds its own place in the log; give either --load or --after");
        byte[] prefixBytes = RawText.bytes(prefix);
        if (prefixBytes.length >= Limits.KEY_BYTES_MAX)
            throw wrong("--prefix leaves no room for a key; use fewer than " + Limits.KEY_BYTES_MAX + " bytes");
        return new KtSettings(
                upstream,
                serverId,
                database,
                prefixBytes,
                new KtSettings.Layout(expiryPrefix, memcachedFlags, dropOversized),
                load ? new KtSettings.Start.Load(prune) : new KtSettings.Start.After(after == null ? 0 : after));
    }
}
