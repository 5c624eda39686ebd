package dev.cinnabar.gateway;

import dev.cinnabar.core.node.Node;
import dev.cinnabar.gateway.api.Routes;
import dev.cinnabar.gateway.clients.Clients;
import dev.cinnabar.gateway.http.AccessPolicy;
import dev.cinnabar.gateway.http.HttpGateway;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Set;
import java.util.function.Supplier;

/** Gateways as on a loopback listener without access control. */
public final class Gateways {
    /** Every program on this machine, but no web page. */
    public static final AccessPolicy OPEN_LOOPBACK = new AccessPolicy(null, null, false, Set.of());

    private Gateways() {}

    /** The node's own API, whose clients nobody counts. */
    public static HttpGateway api(Node node, MeterRegistry meters, Supplier<String> prometheusText) {
        return new HttpGateway(node, new Routes(node, meters, prometheusText, new Clients()), OPEN_LOOPBACK, meters);
    }
}
