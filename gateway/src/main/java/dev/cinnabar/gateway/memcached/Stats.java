package dev.cinnabar.gateway.memcached;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.gateway.flow.ConnectionMeters;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

/** Counts requests, for metrics and for the {@code stats} command. */
final class Stats {
    /** Clients refuse a version that does not start like memcached's own. */
    static final String PROTOCOL_VERSION = "1.6.18-cinnabar";
    /** Monitoring agents ask every server for these; there is nothing of the kind to list. */
    static final Set<String> EMPTY_GROUPS = Set.of("items", "slabs", "settings");

    final ConnectionMeters connections;
    final Counter clientErrors;
    final Counter serverErrors;
    final Counter refusedWrites;

    private final Node node;
    private final String version;
    private final long startNanos = System.nanoTime();
    private final LongAdder getsFromMemory = new LongAdder();
    private final LongAdder getsThatWaited = new LongAdder();
    private final LongAdder hits = new LongAdder();
    private final LongAdder misses = new LongAdder();
    // Metrics must never fall, so "stats reset" moves the origin instead.
    private volatile long hitsAtReset;
    private volatile long missesAtReset;

    Stats(Node node, String version, MeterRegistry meters) {
        this.node = node;
        this.version = version;
        connections = new ConnectionMeters(meters, "memcached");
        clientErrors = errors(meters, "client");
        serverErrors = errors(meters, "server");
        refusedWrites = errors(meters, "read_only");
        String gets = "Get commands answered, by whether memory alone could answer";
        count(meters, "cinnabar.memcached.gets", gets, "path", "memory", getsFromMemory);
        count(meters, "cinnabar.memcached.gets", gets, "path", "slow", getsThatWaited);
        String keys = "Keys in the get commands that were answered";
        count(meters, "cinnabar.memcached.keys", keys, "result", "hit", hits);
        count(meters, "cinnabar.memcached.keys", keys, "result", "miss", misses);
    }

    void answered(boolean fromMemory, int keys, int found) {
        (fromMemory ? getsFromMemory : getsThatWaited).increment();
        if (found > 0) hits.add(found);
        if (found < keys) misses.add(keys - found);
    }

    void reset() {
        hitsAtReset = hits.sum();
        missesAtReset = misses.sum();
    }

    /** The names and values of a {@code stats} reply, in order. */
    Map<String, Object> report() {
        NodeStatus status = node.status();
        Head head = status.head();
        long found = hits.sum() - hitsAtReset;
        long absent = misses.sum() - missesAtReset;
        var stats = new LinkedHashMap<String, Object>();
        stats.put("pid", ProcessHandle.current().pid());
        stats.put("uptime", TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startNanos));
        stats.put("time", Instant.now().getEpochSecond());
        stats.put("version", PROTOCOL_VERSION);
        stats.put("curr_connections", connections.open());
        stats.put("total_connections", connections.accepted());
        stats.put("cmd_get", found + absent);
        stats.put("get_hits", found);
        stats.put("get_misses", absent);
        stats.put("curr_items", head == null ? 0 : head.keys());
        stats.put("cinnabar_version", version);
        stats.put("cinnabar_role", status.role().label());
        stats.put("cinnabar_ready", status.notReady() == null ? 1 : 0);
        if (head != null) {
            stats.put("cinnabar_database", head.database());
            stats.put("cinnabar_index", head.index());
        }
        if (status.lagMillis() != null) stats.put("cinnabar_lag_ms", status.lagMillis());
        return stats;
    }

    private static Counter errors(MeterRegistry meters, String cause) {
        return Counter.builder("cinnabar.memcached.errors")
                .description("Commands that were refused or failed")
                .tag("cause", cause)
                .register(meters);
    }

    private static void count(
            MeterRegistry meters, String name, String description, String tag, String value, LongAdder count) {
        FunctionCounter.builder(name, count, LongAdder::sum)
                .description(description)
                .tag(tag, value)
                .register(meters);
    }
}
