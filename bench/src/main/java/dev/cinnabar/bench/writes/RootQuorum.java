package dev.cinnabar.bench.writes;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.core.Address;
import dev.cinnabar.systemtest.Child;
import dev.cinnabar.systemtest.Cluster;
import dev.cinnabar.systemtest.Http;
import dev.cinnabar.systemtest.NodeProcess;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A root of three members with default flags, and if need be a replica, a relay and a proxy in a chain below it. */
final class RootQuorum extends Quorum {

    private final Cluster cluster;
    private final List<NodeProcess> running;

    RootQuorum(Rig rig, boolean withChain) {
        cluster = Cluster.plan(rig.sandbox(), MEMBERS);
        running = withChain ? cluster.nodes() : cluster.roots();
        running.forEach(node -> rig.adopt(node).start());
        running.forEach(NodeProcess::awaitReady);
        settle();
    }

    NodeProcess proxy() {
        return cluster.proxy();
    }

    Http http(int member) {
        return cluster.roots().get(member).http();
    }

    long index() {
        return cluster.roots().get(leading()).status().required("index").asLong();
    }

    @Override
    List<Child> processes() {
        return running.stream().map(NodeProcess::process).toList();
    }

    @Override
    Address.Tcp leader() {
        return cluster.roots().get(leading()).http().address();
    }

    @Override
    boolean takesWrite(int member) {
        NodeProcess root = cluster.roots().get(member);
        byte[] news = String.valueOf(System.nanoTime()).getBytes(UTF_8);
        return root.http().send("PUT", "/v1/kv/trial", news).status() == 200;
    }

    @Override
    Map<String, String> readFromFollower(int from, int to) {
        String keys = IntStream.range(from, to)
                .mapToObj(Data::keyText)
                .collect(Collectors.joining("\",\"", "{\"keys\":[\"", "\"]}"));
        Http follower = cluster.roots().get((leading() + 1) % MEMBERS).http();
        var found = new HashMap<String, String>();
        for (JsonNode item : follower.post("/v1/get?consistent=true&timeout=60s", keys)
                .json()
                .path("items")) {
            found.put(item.path("key").asText(), item.path("value").asText());
        }
        return found;
    }

    @Override
    void restart(int member) {
        cluster.roots().get(member).start();
    }

    @Override
    boolean leads(int member) {
        return cluster.roots().get(member).status().path("leader").asBoolean();
    }
}
