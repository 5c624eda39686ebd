package dev.cinnabar.systemtest.campaign;

import dev.cinnabar.core.Address;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.embedded.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;

/**
 * The network between the hosts: a {@link Wire} from each to every listener of every other.
 *
 * <p>Raft members and relays pass their own addresses on, so a flag cannot send their callers through a wire. Names can:
 * each node has a hosts file, in which its own name is 127.0.0.1 and all others are a loopback address that only it
 * uses. Its wires listen there, on the ports of their targets.
 */
final class Mesh implements AutoCloseable {
    /** Says which traffic is affected: that which {@code from} sends {@code to}, on a connection that {@code caller} made. */
    interface Traffic {
        boolean includes(Host from, Host to, Host caller);

        static Traffic between(BiPredicate<Host, Host> ends) {
            return (from, to, caller) -> ends.test(from, to) || ends.test(to, from);
        }
    }

    /** Traffic is held, or else delayed. */
    record Impairment(Traffic traffic, boolean holds, Duration delay) {}

    private record Link(Host caller, Host target, Wire wire) {
        boolean carriesCalls(Traffic traffic) {
            return traffic.includes(caller, target, caller);
        }

        boolean carriesReplies(Traffic traffic) {
            return traffic.includes(target, caller, caller);
        }
    }

    private static final String LOOPBACK = "127.0.0.1";

    private final Network network = new Network("wires", 1);
    private final List<Link> links = new ArrayList<>();
    private final Map<Host, Impairment> impairments = new HashMap<>();

    /** Before the hosts start. */
    void connect(Sandbox sandbox, List<Host> hosts, String javaOptions) throws IOException {
        for (Host caller : hosts) {
            String entrance = "127.0.1." + (10 + hosts.indexOf(caller));
            var names = new ArrayList<>(List.of(LOOPBACK + " localhost " + caller.hostName()));
            for (Host target : hosts) {
                if (target.equals(caller)) continue;
                names.add(entrance + " " + target.hostName());
                for (Address.Tcp listener : target.listeners()) {
                    int port = listener.port();
                    var wire = new Wire(network, new Address.Tcp(entrance, port), new Address.Tcp(LOOPBACK, port));
                    links.add(new Link(caller, target, wire));
                }
            }
            Path file = Files.write(sandbox.path(caller + ".hosts"), names);
            caller.node.variable("CINNABAR_JAVA_OPTS", javaOptions + " -Djdk.net.hosts.file=" + file);
        }
    }

    /** A host is the cause of one impairment at a time. Those of several add up. */
    synchronized void impair(Host cause, Impairment impairment) {
        impairments.put(cause, impairment);
        links.forEach(this::shape);
    }

    synchronized void mend(Host cause) {
        impairments.remove(cause);
        links.forEach(this::shape);
    }

    /** Breaks the connections that carry this traffic, and so loses what was held on them. */
    synchronized void cut(Traffic traffic) {
        for (Link link : links) {
            if (link.carriesCalls(traffic) || link.carriesReplies(traffic))
                link.wire().cut();
        }
    }

    @Override
    public synchronized void close() {
        links.forEach(link -> link.wire().close());
        network.close();
    }

    private void shape(Link link) {
        List<Traffic> held = impairments.values().stream()
                .filter(Impairment::holds)
                .map(Impairment::traffic)
                .toList();
        Duration delay = impairments.values().stream()
                .filter(impairment -> link.carriesCalls(impairment.traffic()))
                .map(Impairment::delay)
                .max(Comparator.naturalOrder())
                .orElse(Duration.ZERO);
        link.wire()
                .shape(held.stream().anyMatch(link::carriesCalls), held.stream().anyMatch(link::carriesReplies), delay);
    }
}
