package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

@Sandboxed
class CrashIT {
    private static final int KEYS_PER_GET = 500;

    @Test
    void killingEachRoleInTurnLosesNoWriteAndTearsNoTransaction(Sandbox sandbox) throws IOException {
        Cluster cluster = Cluster.plan(sandbox, 3);
        // With so little kept, reads also take the way through the disk and the relay.
        cluster.proxy().flag("--recent-window", "0s").flag("--memory", "64KB");
        cluster.start();

        var workload = new Workload(cluster);
        try (workload) {
            workload.awaitFreshReads();
            NodeProcess leader = cluster.leader();
            leader.kill();
            workload.awaitFreshReads();
            leader.start().awaitReady();

            for (NodeProcess victim : List.of(cluster.replica(), cluster.relay(), cluster.proxy())) {
                victim.kill();
                workload.awaitWrites();
                victim.start().awaitReady();
                workload.awaitFreshReads();
            }
        }

        var states = new ArrayList<State>();
        Wait.until("all nodes are at one index", () -> {
            states.clear();
            states.addAll(states(cluster));
            return states.stream().map(State::index).distinct().count() == 1;
        });
        assertThat(states).containsOnly(states.get(0));
        assertThat(states.get(0).logHash()).matches("[0-9a-f]*[1-9a-f][0-9a-f]*");

        Map<String, Memcached.Value> acknowledged = workload.acknowledged();
        for (NodeProcess node : cluster.nodes()) {
            assertThat(read(node, List.copyOf(acknowledged.keySet())))
                    .as("at %s", node)
                    .isEqualTo(acknowledged);
        }
        List<NodeProcess> nodes = cluster.nodes();
        for (int i = nodes.size() - 1; i >= 0; i--)
            assertThat(nodes.get(i).stop().status()).as("after SIGTERM").isZero();
    }

    private record State(long index, String database, String logHash, String stateDigest) {}

    private static List<State> states(Cluster cluster) {
        return cluster.nodes().stream()
                .map(NodeProcess::status)
                .map((JsonNode status) -> new State(
                        status.get("index").asLong(),
                        status.get("database").asText(),
                        status.get("log_hash").asText(),
                        status.get("state_digest").asText()))
                .toList();
    }

    private static Map<String, Memcached.Value> read(NodeProcess node, List<String> keys) throws IOException {
        var found = new HashMap<String, Memcached.Value>();
        try (var memcached = new Memcached(node.socket())) {
            for (int from = 0; from < keys.size(); from += KEYS_PER_GET) {
                found.putAll(memcached.get(keys.subList(from, Math.min(keys.size(), from + KEYS_PER_GET))));
            }
        }
        return found;
    }
}
