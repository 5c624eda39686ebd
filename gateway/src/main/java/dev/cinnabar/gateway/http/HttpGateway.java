package dev.cinnabar.gateway.http;

import dev.cinnabar.core.admin.Administration;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.gateway.flow.ConnectionMeters;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.channel.Channel;

/** Serves one listener in one {@link Dialect}. */
public final class HttpGateway {
    private final Dialect dialect;
    private final Gate gate;
    private final ConnectionMeters connections;
    private final RequestTimers timers;

    public HttpGateway(Node node, Dialect dialect, AccessPolicy policy, MeterRegistry meters) {
        this(
                dialect,
                new Gate(
                        policy,
                        node.administration().map(Administration::producers).orElse(null)),
                meters);
    }

    /** For a process that is no node, and so knows no producers. */
    public HttpGateway(Dialect dialect, AccessPolicy policy, MeterRegistry meters) {
        this(dialect, new Gate(policy, null), meters);
    }

    private HttpGateway(Dialect dialect, Gate gate, MeterRegistry meters) {
        this.dialect = dialect;
        this.gate = gate;
        connections = new ConnectionMeters(meters, dialect.protocol());
        timers = new RequestTimers(meters, dialect.protocol());
    }

    public String protocol() {
        return dialect.protocol();
    }

    /** What a connection is sent that will not be taken over. {@code why} must need no escaping in JSON. */
    public static String refusal(String why) {
        String json = "{\"error\":\"overloaded\",\"message\":\"" + why + "\"}\n";
        return "HTTP/1.1 503 Service Unavailable\r\nContent-Type: application/json\r\nContent-Length: " + json.length()
                + "\r\nRetry-After: 1\r\nConnection: close\r\n\r\n" + json;
    }

    /** Takes over a newly accepted connection. */
    public void serve(Channel channel) {
        channel.pipeline().addLast(new HttpConnection(channel, connections, dialect, gate, timers));
    }
}
