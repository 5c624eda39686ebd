package dev.cinnabar.systemtest.soak;

import dev.cinnabar.core.Address;
import dev.cinnabar.systemtest.Cluster;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.abuse.Crowd;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;

/** Clients that misbehave, each kind in turn. Each stays until its turn comes again, or the node drops it. */
final class Mischief implements AutoCloseable {
    private record Prank(Address listener, String bytes) {}

    private final List<Prank> pranks = new ArrayList<>();
    private final Queue<Crowd> present = new ArrayDeque<>();
    private int played;

    Mischief(Cluster cluster) {
        for (NodeProcess node : cluster.nodes()) {
            Address http = node.http().address();
            pranks.add(new Prank(http, "GET /v1/kv/large/0 HTTP/1.1\r\n\r\n".repeat(4)));
            pranks.add(new Prank(http, "GET /v1/watch?prefix=medium/ HTTP/1.1\r\n\r\n"));
            pranks.add(new Prank(http, "GET /v1/kv/small/0 HTTP/1.1\r\nHalf: "));
            pranks.add(new Prank(http, "POST /v1/get HTTP/1.1\r\nContent-Length: 9999\r\n\r\n" + "[".repeat(9999)));
            pranks.add(new Prank(node.socket(), "get medium/0 medium/1 medium/2\r\n".repeat(50)));
            pranks.add(new Prank(node.socket(), "nonsense\r\nget " + "a ".repeat(9999)));
            if (!node.equals(cluster.proxy())) pranks.add(new Prank(node.peer(), "nonsense"));
        }
        NodeProcess root = cluster.roots().get(0);
        pranks.add(new Prank(Address.Tcp.parse(root.flag("--raft")), "nonsense".repeat(9)));
        pranks.add(new Prank(
                root.http().address(),
                "PUT /v1/kv/never HTTP/1.1\r\nContent-Length: 9000000\r\n\r\n" + "half".repeat(400_000)));
    }

    void playNext() {
        if (present.size() == pranks.size()) present.remove().close();
        Prank prank = pranks.get(played++ % pranks.size());
        present.add(new Crowd(prank.listener(), 1).send(prank.bytes()));
    }

    int played() {
        return played;
    }

    @Override
    public void close() {
        present.forEach(Crowd::close);
    }
}
