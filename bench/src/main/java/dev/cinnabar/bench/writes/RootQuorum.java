package dev.cinnabar.bench.writes;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.rig.Processes;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.core.Address;
import dev.cinnabar.systemtest.Child;
import dev.cinnabar.systemtest.Cluster;
import dev.cinnabar.systemtest.Http;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.Wait;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A root of three members with default flags, and if need be a replica, a relay and a proxy in a chain below it. */
final class RootQuorum extends Quorum {
    private static final int ELECTIONS_MAX = 12;

    private final Sandbox sandbox;
    private final Cluster cluster;
    private final List<NodeProcess> running;
    private final int leader;

    RootQuorum(Rig rig, boolean withChain) {
        sandbox = rig.sandbox();
        cluster = Cluster.plan(sandbox, MEMBERS);
        running = withChain ? cluster.nodes() : cluster.roots();
        running.forEach(node -> rig.adopt(node).start());
        running.forEach(NodeProcess::awaitReady);
        leader = steadyLeader();
    }

    NodeProcess proxy() {
        return cluster.proxy();
    }

    long index() {
        return cluster.roots().get(leader).status().required("index").asLong();
    }

    @Override
    List<Child> processes() {
        return running.stream().map(NodeProcess::process).toList();
    }

    /**
     * A thaw starts an election. Its winner may never have run a leader's code, which the JIT would then
     * compile during the turn, so elections are repeated until the member that was warmed up leads again.
     */
    @Override
    void settle() {
        for (int elections = 0, winner; (winner = steadyLeader()) != leader; elections++) {
            if (elections == ELECTIONS_MAX) throw new IllegalStateException("the warm member wins no election");
            depose(winner);
        }
        long index = index();
        running.forEach(node -> node.awaitIndex(index));
    }

    @Override
    Address.Tcp leader() {
        return cluster.roots().get(leader).http().address();
    }

    @Override
    boolean leadsAndWrites(int member) {
        NodeProcess root = cluster.roots().get(member);
        byte[] news = String.valueOf(System.nanoTime()).getBytes(UTF_8);
        return leads(member) && root.http().send("PUT", "/v1/kv/trial", news).status() == 200;
    }

    @Override
    Map<String, String> readFromFollower(int from, int to) {
        String keys = IntStream.range(from, to)
                .mapToObj(Data::keyText)
                .collect(Collectors.joining("\",\"", "{\"keys\":[\"", "\"]}"));
        Http follower = cluster.roots().get((leader + 1) % MEMBERS).http();
        var found = new HashMap<String, String>();
        for (JsonNode item : follower.post("/v1/get?consistent=true&timeout=60s", keys)
                .json()
                .path("items")) {
            found.put(item.path("key").asText(), item.path("value").asText());
        }
        return found;
    }

    private boolean leads(int member) {
        return cluster.roots().get(member).status().path("leader").asBoolean();
    }

    private void depose(int member) {
        List<Child> deposed = List.of(cluster.roots().get(member).process());
        Processes.freeze(sandbox, deposed);
        Wait.until(
                "another member leads",
                () -> everyMember().stream().anyMatch(other -> other != member && leads(other)));
        Processes.thaw(sandbox, deposed);
    }
}
