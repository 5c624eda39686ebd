package dev.cinnabar.gateway.http;

import dev.cinnabar.core.admin.Administration;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.gateway.flow.ConnectionMeters;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.channel.Channel;
import java.util.function.Supplier;

/** Serves a node's HTTP API. */
public final class HttpGateway {
    private final Routes routes;
    private final Gate gate;
    private final ConnectionMeters connections;
    private final RequestTimers timers;

    /** For a loopback listener without access control. */
    public HttpGateway(Node node, MeterRegistry meters, Supplier<String> prometheusText) {
        this(node, AccessPolicy.OPEN_LOOPBACK, meters, prometheusText);
    }

    /** {@code prometheusText} is called for each scrape of {@code /metrics}, never on an event loop. */
    public HttpGateway(Node node, AccessPolicy policy, MeterRegistry meters, Supplier<String> prometheusText) {
        routes = new Routes(node, meters, prometheusText);
        gate = new Gate(
                policy, node.administration().map(Administration::producers).orElse(null));
        connections = new ConnectionMeters(meters, "http");
        timers = new RequestTimers(meters);
    }

    /** Takes over a newly accepted connection. */
    public void serve(Channel channel) {
        channel.pipeline().addLast(new HttpConnection(channel, connections, routes, gate, timers));
    }
}
