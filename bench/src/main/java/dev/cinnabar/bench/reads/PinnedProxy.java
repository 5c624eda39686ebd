package dev.cinnabar.bench.reads;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cinnabar.bench.feed.Feeder;
import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.rig.Processes;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.core.Role;
import dev.cinnabar.systemtest.Child;
import dev.cinnabar.systemtest.NodeProcess;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;

/** A proxy alone on the server's core. Its upstream is a {@link Feeder} on the other. */
final class PinnedProxy {
    static final String LABEL = "Cinnabar";
    /** The start of each turn, in which connections open and caches refill, is not timed. */
    static final Duration LEAD_IN = Duration.ofMillis(200);

    private static final int WARM_UP_PASSES = 3;

    private final Rig rig;
    private final Mcload mcload;
    private final Feeder feeder;
    private final NodeProcess node;

    /** It has the directory, and no values yet. */
    PinnedProxy(Rig rig, Mcload mcload, int keys, Map<String, String> flags) {
        this(rig, mcload, "proxy", keys, flags);
    }

    PinnedProxy(Rig rig, Mcload mcload, String name, int keys, Map<String, String> flags) {
        this.rig = rig;
        this.mcload = mcload;
        rig.cores().leaveServerCore();
        rig.say("giving a proxy " + Data.keys(keys));
        feeder = rig.own(new Feeder(keys));
        node = rig.node(Role.PROXY, name)
                .flag("--upstream", feeder.address())
                .under(rig.cores().server());
        flags.forEach(node::flag);
        node.start().awaitListening();
        rig.awaitLong(node, "has its copy", () -> node.http().get("/readyz").status() == 200);
        feeder.awaitInStep(node);
    }

    /** With default flags, and with every value. */
    static PinnedProxy holding(Rig rig, Mcload mcload, int keys) throws Exception {
        var proxy = new PinnedProxy(rig, mcload, keys, Map.of());
        proxy.fetchValues(keys);
        return proxy;
    }

    NodeProcess node() {
        return node;
    }

    Feeder feeder() {
        return feeder;
    }

    /** Reads until all are held: a busy cache may let a fetched value pass. */
    void fetchValues(int keys) throws Exception {
        for (int pass = 0; pass < 5; pass++) {
            Sweep.run(node.socket(), keys);
            Processes.awaitQuiet(node.process());
            long held = node.status().required("values_held").asLong();
            rig.say("the proxy holds " + held + " values");
            if (held >= keys) return;
        }
        throw new IllegalStateException("the proxy does not keep the values that it has read");
    }

    /** Runs a load until it has been through all its keys without needing the upstream. */
    void fetchValuesOf(Gets gets, long seed) throws IOException {
        Duration time = Duration.ofSeconds(2);
        for (int pass = 0; pass < 10; pass++) {
            long before = fetched();
            long keys =
                    mcload.run(node.socket(), gets, Duration.ZERO, time, seed).gets() * gets.keysPerGet();
            if (keys < Mcload.KEYS_DRAWN) time = time.plusSeconds(3);
            else if (fetched() == before) return;
        }
        throw new IllegalStateException("the proxy does not keep the values that it has read");
    }

    /** Mixes the loads, so that the JIT compiles for all of them, and leaves it the core in between. */
    void warmUp(List<Gets> loads, long seed) throws Exception {
        rig.say("warming up");
        for (int pass = 0; pass < rig.size(WARM_UP_PASSES, 1); pass++) {
            for (Gets gets : loads) mcload.run(node.socket(), gets, Duration.ZERO, rig.seconds(1), seed);
            Processes.awaitQuiet(node.process());
        }
    }

    /** Fails if the proxy needed its upstream for any answer. */
    Mcload.Result measure(Gets gets, Duration untimed, Duration timed, long seed) throws IOException {
        long before = fetched();
        Mcload.Result result = mcload.run(node.socket(), gets, untimed, timed, seed);
        long misses = fetched() - before;
        if (misses > 0) throw new IllegalStateException("the proxy was not warm: it fetched " + misses + " values");
        return result;
    }

    /** Keeps the proxy's timers and background work off the core while a peer has it. */
    <T> T frozenDuring(Callable<T> work) throws Exception {
        List<Child> proxy = List.of(node.process());
        Processes.freeze(rig.sandbox(), proxy);
        T result = work.call();
        Processes.thaw(rig.sandbox(), proxy);
        feeder.awaitInStep(node);
        return result;
    }

    private long fetched() {
        JsonNode reads = node.status().required("reads");
        return reads.required("l2").asLong() + reads.required("l3").asLong();
    }
}
